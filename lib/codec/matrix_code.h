// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codec/bit_string.h"
#include "codec/graph.h"

namespace gr::prcldpc::detail {

//! Any binary linear code: its checks for the decoder, and a generator for the encoder.
class matrix_code
{
public:
    //! `generator` has its n columns in turn, each as a bit_string of k bits.
    matrix_code(graph checks, const uint8_t* generator);

    const graph& checks() const { return d_checks; }

    //! See code::encode.
    bool encode(const uint8_t* bits, size_t frames, uint8_t* words) const;

private:
    graph d_checks;
    size_t d_row_words;
    bit_string d_rows;
};

} // namespace gr::prcldpc::detail
