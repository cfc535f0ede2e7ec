// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/snr_estimator.h"

#include <algorithm>
#include <cmath>

namespace gr::prcldpc::detail {
namespace {

//! E|y| / sqrt(E y^2) for y = +-1 plus noise. It rises with the SNR from 0.8 to 1.
double moment_ratio(double esn0_db)
{
    const double esn0 = std::pow(10, esn0_db / 10);
    const double mean = std::sqrt(2 * esn0); // in standard deviations
    const double magnitude =
        std::sqrt(2 / M_PI) * std::exp(-esn0) + mean * std::erf(std::sqrt(esn0));
    return magnitude / std::sqrt(1 + mean * mean);
}

} // namespace

void snr_estimator::add(const float* llr, size_t count)
{
    constexpr size_t enough = 16384;
    count = std::min(count, enough - d_seen);
    d_seen += count;
    for (size_t i = 0; i < count; ++i) {
        const double magnitude = std::abs(llr[i]);
        if (magnitude > 0 && std::isfinite(magnitude)) {
            ++d_count;
            d_magnitudes += magnitude;
            d_squares += magnitude * magnitude;
        }
    }
}

std::optional<double> snr_estimator::take_esn0_db()
{
    const snr_estimator sums = *this;
    *this = {};
    if (sums.d_count == 0)
        return std::nullopt;
    const double ratio =
        sums.d_magnitudes / std::sqrt(sums.d_squares * static_cast<double>(sums.d_count));
    double low = -20;
    double high = 60;
    while (high - low > 0.005) {
        const double middle = (low + high) / 2;
        (moment_ratio(middle) < ratio ? low : high) = middle;
    }
    return (low + high) / 2;
}

} // namespace gr::prcldpc::detail
