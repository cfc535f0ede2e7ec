// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/matrix_code.h"

#include "codec/simd/bit_packing.h"

#include <array>
#include <cstring>

namespace gr::prcldpc::detail {
namespace {

using bit_square = std::array<uint64_t, 64>;

//! Swaps the two off-diagonal quarters, then those of each quarter, and so on.
void transpose(bit_square& square)
{
    uint64_t low = 0xffffffff;
    for (int half = 32; half > 0; half /= 2, low ^= low << half) {
        for (int row = 0; row < 64; row = (row + half + 1) & ~half) {
            const uint64_t change = ((square[row] >> half) ^ square[row + half]) & low;
            square[row] ^= change << half;
            square[row + half] ^= change;
        }
    }
}

} // namespace

matrix_code::matrix_code(graph checks, const uint8_t* generator)
    : d_checks(std::move(checks)), d_row_words(words_for(d_checks.n)),
      d_rows(d_checks.k * d_row_words + 1)
{
    const size_t n = d_checks.n;
    const size_t k = d_checks.k;
    for (size_t column = 0; column < n; column += 64) {
        for (size_t row = 0; row < k; row += 64) {
            bit_square square{};
            for (size_t i = 0; i < 64 && column + i < n; ++i)
                std::memcpy(&square[i],
                            generator + 8 * ((column + i) * words_for(k) + row / 64), 8);
            transpose(square);
            for (size_t i = 0; i < 64 && row + i < k; ++i)
                d_rows[(row + i) * d_row_words + column / 64] = square[i];
        }
    }
}

bool matrix_code::encode(const uint8_t* bits, size_t frames, uint8_t* words) const
{
    const size_t k = d_checks.k;
    const size_t n = d_checks.n;
    const size_t row_words = d_row_words;
    bit_string message(words_for(k) + 1);
    bit_string word(row_words + 1);
    bool only_bits = true;
    for (size_t frame = 0; frame < frames; ++frame) {
        only_bits &= pack_bits(bits + frame * k, k, message.data());
        std::fill(word.begin(), word.end(), 0);
        for (size_t group = 0; group < words_for(k); ++group) {
            for (uint64_t ones = message[group]; ones != 0; ones &= ones - 1) {
                const size_t row = 64 * group + __builtin_ctzll(ones);
                for (size_t i = 0; i < row_words; ++i)
                    word[i] ^= d_rows[row * row_words + i];
            }
        }
        unpack_bits(word.data(), n, words + frame * n);
    }
    return only_bits;
}

} // namespace gr::prcldpc::detail
