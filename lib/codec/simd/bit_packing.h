// SPDX-License-Identifier: GPL-3.0-or-later
//! Between one bit to a byte and the words of codec/bit_string.h.
#pragma once

#include <cstddef>
#include <cstdint>

namespace gr::prcldpc::detail {

//! Takes the lowest bit of each byte, and says whether the others were all clear.
bool pack_bits(const uint8_t* bytes, size_t count, uint64_t* words);

void unpack_bits(const uint64_t* words, size_t count, uint8_t* bytes);

} // namespace gr::prcldpc::detail
