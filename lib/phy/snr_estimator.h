// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <optional>

namespace gr::prcldpc::detail {

/*!
 * Estimates Es/N0 per code bit from LLRs, taken for BPSK in Gaussian noise.
 *
 * It uses E|L| / sqrt(E L^2) alone, so it needs no decisions, which fail where the
 * estimate matters most, and does not trust the noise power that the demapper was given.
 */
class snr_estimator
{
public:
    //! Erasures and infinities are skipped, and so is all past the first 16,384 LLRs.
    void add(const float* llr, size_t count);

    //! In dB from -20 to 60, if there was anything to measure. Starts a new estimate.
    std::optional<double> take_esn0_db();

private:
    size_t d_seen = 0;
    size_t d_count = 0;
    double d_magnitudes = 0;
    double d_squares = 0;
};

} // namespace gr::prcldpc::detail
