// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/demapper.h"

#include "codec/errors.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace gr::prcldpc::detail {
namespace {

constexpr int most_bits = 16;

bool is_finite(std::complex<double> z) { return std::isfinite(z.real() + z.imag()); }

double dot(std::complex<double> a, std::complex<double> b)
{
    return a.real() * b.real() + a.imag() * b.imag();
}

float to_llr(double value)
{
    constexpr double largest = std::numeric_limits<float>::max();
    return std::isfinite(value) ? static_cast<float>(std::clamp(value, -largest, largest))
                                : 0;
}

} // namespace

demapper::demapper(const std::vector<std::complex<float>>& points, int dimensions)
    : d_dimensions(dimensions), d_points(points.begin(), points.end())
{
    const size_t symbols = points.size() / std::max(dimensions, 1);
    if (dimensions < 1 || symbols < 2 || symbols > (size_t{1} << most_bits))
        refuse("the constellation has ", symbols, " symbols; it needs from 2 to ",
               1 << most_bits);
    if (!std::all_of(d_points.begin(), d_points.end(), is_finite))
        refuse("the constellation has a point that is not finite");
    while ((size_t{2} << d_bits) <= symbols)
        ++d_bits;
    d_metrics.resize(size_t{1} << d_bits);
    d_likelihoods.resize(d_metrics.size());
    find_linear_form();
}

void demapper::find_linear_form()
{
    if (d_dimensions != 1 || d_bits > 2)
        return;
    const auto& p = d_points;
    if (d_bits == 1) {
        d_centre = (p[0] + p[1]) / 2.0;
        d_axes = {p[1] - p[0]};
        return;
    }
    const auto first = p[2] - p[0];
    const auto second = p[1] - p[0];
    const double size = std::abs(first) + std::abs(second);
    if (std::abs(p[0] + first + second - p[3]) <= 1e-6 * size &&
        std::abs(dot(first, second)) <= 1e-6 * size * size) {
        d_centre = (p[0] + p[3]) / 2.0;
        d_axes = {first, second};
    }
}

void demapper::demap(const std::complex<float>* samples, size_t symbols,
                     double noise_power, float* llr)
{
    if (!d_axes.empty()) {
        demap_linear(samples, symbols, noise_power, llr);
        return;
    }
    for (size_t i = 0; i < symbols; ++i)
        demap_symbol(samples + i * d_dimensions, noise_power, llr + i * d_bits);
}

void demapper::demap_linear(const std::complex<float>* samples, size_t symbols,
                            double noise_power, float* llr) const
{
    for (int bit = 0; bit < d_bits; ++bit) {
        const auto axis = 2.0 * d_axes[bit] / noise_power;
        for (size_t i = 0; i < symbols; ++i)
            llr[i * d_bits + bit] =
                to_llr(dot(std::complex<double>(samples[i]) - d_centre, axis));
    }
}

void demapper::demap_symbol(const std::complex<float>* samples, double noise_power,
                            float* llr)
{
    // -|y - s|^2 / N0, less the |y|^2 that all points share and that would swamp the
    // rest.
    const size_t symbols = d_metrics.size();
    for (size_t value = 0; value < symbols; ++value) {
        double metric = 0;
        for (int i = 0; i < d_dimensions; ++i) {
            const auto point = d_points[value * d_dimensions + i];
            metric += dot(2.0 * std::complex<double>(samples[i]) - point, point);
        }
        d_metrics[value] = metric / noise_power;
    }
    const double best = *std::max_element(d_metrics.begin(), d_metrics.end());
    for (size_t value = 0; value < symbols; ++value)
        d_likelihoods[value] = std::exp(d_metrics[value] - best);

    for (int bit = 0; bit < d_bits; ++bit) {
        double sum[2] = {0, 0};
        double peak[2] = {-HUGE_VAL, -HUGE_VAL};
        for (size_t value = 0; value < symbols; ++value) {
            const size_t side = (value >> (d_bits - 1 - bit)) & 1;
            sum[side] += d_likelihoods[value];
            peak[side] = std::max(peak[side], d_metrics[value]);
        }
        // Where a sum underflows, the nearest points alone give the ratio.
        const bool underflows = sum[0] < 1e-290 || sum[1] < 1e-290;
        llr[bit] = to_llr(underflows ? peak[1] - peak[0] : std::log(sum[1] / sum[0]));
    }
}

} // namespace gr::prcldpc::detail
