// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/rescue/acceptance.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>

namespace gr::prcldpc::detail {

bool beats_chance(const std::vector<int>& channel, int cost, int k)
{
    // ways[c] * 2^exponent is the chance that a fixed word costs c.
    std::vector<double> ways(cost + 1);
    ways[0] = 1;
    int exponent = 0;
    for (const int llr : channel) {
        const int size = std::abs(llr);
        if (size == 0)
            continue;
        for (int c = cost; c >= size; --c)
            ways[c] += ways[c - size];
        --exponent;
        if (exponent % 256 == 0 &&
            *std::max_element(ways.begin(), ways.end()) > 0x1p600) {
            for (double& count : ways)
                count *= 0x1p-512;
            exponent += 512;
        }
    }
    double total = 0;
    for (const double count : ways)
        total += count;
    return std::ldexp(total, exponent + k) < 1.0 / 200;
}

double surprise(const agreement& fit)
{
    if (fit.overturned_squares == 0)
        return 0;
    const double count = fit.count;
    const double mean = fit.sum / count;
    const double variance = std::max(fit.squares / count - mean * mean, 1.0);
    // The second and fourth moments of a unit Gaussian's tail beyond t, measured from t.
    const double t = std::min(mean / std::sqrt(variance), 6.0);
    const double tail = std::erfc(t / M_SQRT2) / 2;
    const double density = std::exp(-t * t / 2) / std::sqrt(2 * M_PI);
    const double second = (t * t + 1) * tail - t * density;
    const double fourth = (t * t * (t * t + 6) + 3) * tail - t * (t * t + 5) * density;
    return (fit.overturned_squares / variance - count * second) /
           std::sqrt(count * fourth);
}

} // namespace gr::prcldpc::detail
