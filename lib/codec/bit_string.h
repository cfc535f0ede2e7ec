// SPDX-License-Identifier: GPL-3.0-or-later
//! Bits packed into 64-bit words, bit i at weight 2^(i % 64) of word i / 64.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::prcldpc::detail {

using bit_string = std::vector<uint64_t>;

constexpr size_t words_for(size_t bits) { return (bits + 63) / 64; }

inline bool get_bit(const uint64_t* words, size_t i)
{
    return ((words[i / 64] >> (i % 64)) & 1) != 0;
}

inline void flip_bit(uint64_t* words, size_t i)
{
    words[i / 64] ^= uint64_t{1} << (i % 64);
}

inline void add_to(bit_string& sum, const bit_string& term)
{
    for (size_t i = 0; i < sum.size(); ++i)
        sum[i] ^= term[i];
}

//! The 64 bits from bit i on. Always reads the word after the one that holds bit i.
inline uint64_t read_word(const uint64_t* words, size_t i)
{
    const uint64_t* at = words + i / 64;
    return (at[0] >> (i % 64)) | (at[1] << 1 << (63 - i % 64));
}

//! Adds `count` bits of `from` to `to`. Both need one spare word at their end.
inline void add_bits(uint64_t* to, size_t to_bit, const uint64_t* from, size_t from_bit,
                     size_t count)
{
    uint64_t* at = to + to_bit / 64;
    const size_t shift = to_bit % 64;
    uint64_t carry = 0;
    for (size_t done = 0; done < count; done += 64) {
        uint64_t word = read_word(from, from_bit + done);
        if (count - done < 64)
            word &= (uint64_t{1} << (count - done)) - 1;
        *at++ ^= (word << shift) | carry;
        carry = word >> 1 >> (63 - shift);
    }
    *at ^= carry;
}

} // namespace gr::prcldpc::detail
