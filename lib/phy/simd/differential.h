// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <array>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::prcldpc::detail {

//! The kernels read and write up to this many values beyond their counts.
inline constexpr size_t kernel_slack = 384;

/*!
 * Correlates the products u[i + lag] conj(u[i]) with those of a QPSK preamble, for
 * several lags, and adds up the squared sizes. It does so for the preamble and its first
 * half, upright and mirrored, at each position.
 *
 * The preamble's products are 1, -1, j or -j, so this takes only additions of bytes. Two
 * products that are close together and both real, or both imaginary, share one: their
 * sums and differences are made once for all positions.
 */
class differential_correlator
{
public:
    //! u is given in these steps, and should have a power of about 2.
    static constexpr float steps = 32;

    //! A score counts these squared sizes, and stops at 255.
    static constexpr int score_unit = 64;

    struct scores {
        std::vector<uint8_t> upright, mirrored;
    };

    //! Offsets in the tables, of what is added and what is taken away.
    struct terms {
        std::vector<int> plus, minus;
    };

    struct pattern {
        int lag;
        //! By the half of the preamble, and then for its real and its imaginary products.
        std::array<std::array<terms, 2>, 2> halves;
    };

    //! The products, and then their sums and differences at each of these distances.
    static constexpr int farthest_pair = 3, tables = 1 + 2 * farthest_pair;

    differential_correlator(const std::vector<std::complex<float>>& preamble, int lags,
                            size_t most_positions);

    //! Gives the scores of the first half, and then those of the whole.
    void correlate(const int16_t* real, const int16_t* imag, size_t positions,
                   std::array<scores, 2>& out);

private:
    size_t d_length;
    size_t d_room; //!< of one part of one table
    std::vector<pattern> d_patterns;
    std::vector<int8_t> d_tables;
};

//! out[i] is the sum of taps[k] in[i - k]. It reads before `in`.
void convolve(const std::complex<float>* in, const std::vector<std::complex<float>>& taps,
              size_t count, std::complex<float>* out);

} // namespace gr::prcldpc::detail
