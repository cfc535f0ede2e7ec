// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "phy/carrier.h"
#include "phy/preamble_detector.h"

namespace gr::prcldpc::detail {

struct demodulated : soft_bits {
    double drift; //!< by how much the sender's symbols are longer than ours
};

//! Finds preambles in a stream and keeps its samples until their bursts are demodulated.
class burst_receiver
{
public:
    burst_receiver(int samples_per_symbol, std::vector<sample> preamble);

    //! A sample that is not finite, or absurdly large, counts as zero.
    std::vector<detection> push(const sample* samples, size_t count);

    //! Whether this many symbols from the preamble's start are here.
    bool holds(const detection& burst, size_t symbols) const;

    //! `known` is as for recover_bits, and starts with the preamble.
    demodulated demodulate(const detection& burst, const sample* known, size_t symbols,
                           int bits_per_symbol) const;

    //! Forgets the samples that neither a burst from this symbol on nor the search can
    //! need.
    void release(double symbol);

private:
    pulse d_pulse;
    std::vector<sample> d_preamble;
    preamble_detector d_detector;
    std::vector<sample> d_samples;
    int64_t d_first; //!< the stream's number for d_samples[0]
    int64_t d_next_half = 0;
};

} // namespace gr::prcldpc::detail
