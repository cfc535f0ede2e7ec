// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/carrier.h"

#include "phy/peak.h"
#include "phy/vectors.h"

#include <array>
#include <cmath>
#include <optional>
#include <utility>

namespace gr::prcldpc::detail {
namespace {

constexpr size_t first_span = 128, block_symbols = 16;

//! Over fewer symbols than this, a drift is too small to measure or to matter.
constexpr size_t span_of_drift = 512;

//! What the search for a drift expects, in radians and symbols: the deviations of the
//! preamble's frequency and of the drift, and the variance of the phase's random walk.
constexpr double frequency_doubt = 2 * M_PI * 5e-4, usual_drift = 2 * M_PI * 2.5e-6;
constexpr double usual_walk = 5e-4;

//! A known symbol x arrives as y = g x exp(j 2 pi f i), so y conj(x) is a tone in noise.
std::vector<placed_sum> tone_of(const std::vector<sample>& symbols, const sample* known)
{
    std::vector<placed_sum> sums;
    for (size_t first = 0; first < symbols.size(); first += block_symbols) {
        sample sum;
        size_t count = 0, places = 0;
        for (size_t i = first; i < std::min(first + block_symbols, symbols.size()); ++i) {
            if (known[i].real() != 0) {
                sum += symbols[i] * std::conj(known[i]);
                places += i;
                ++count;
            }
        }
        if (count > 0)
            sums.push_back({static_cast<float>(places) / static_cast<float>(count), sum});
    }
    return sums;
}

sample turned_back(const placed_sum& one, carrier turning)
{
    const double cycles = (turning.frequency + turning.drift * one.place / 2) * one.place;
    return one.sum *
           std::polar(1.0F, static_cast<float>(-2 * M_PI * (cycles - std::rint(cycles))));
}

//! How well a carrier fits, if the phase may start afresh every so often.
double fit_of(const std::vector<placed_sum>& sums, carrier turning)
{
    double fit = 0;
    sample stretch;
    float end = span_of_drift;
    for (const placed_sum& one : sums) {
        if (one.place >= end) {
            fit += std::abs(std::exchange(stretch, 0));
            end += span_of_drift;
        }
        stretch += turned_back(one, turning);
    }
    return fit + std::abs(stretch);
}

//! Kalman's filter for the phase, the frequency and the drift, in radians and symbols.
class phase_filter
{
public:
    phase_filter(double phase, double frequency) : d_state{phase, frequency, 0} {}

    void advance(double symbols)
    {
        const auto carry = [=](vector& v) {
            v[0] += symbols * (v[1] + symbols * v[2] / 2);
            v[1] += symbols * v[2];
        };
        carry(d_state);
        // F P F' is F applied to the rows, and to the rows of the transpose of that.
        for (int side = 0; side < 2; ++side) {
            for (vector& row : d_covariance)
                carry(row);
            for (size_t i = 0; i < 3; ++i)
                for (size_t j = 0; j < i; ++j)
                    std::swap(d_covariance[i][j], d_covariance[j][i]);
        }
        d_covariance[0][0] += usual_walk * symbols;
        d_place += symbols;
    }

    void observe(double phase, double variance)
    {
        const double surprise = std::remainder(phase - d_state[0], 2 * M_PI);
        const vector column = d_covariance[0];
        for (size_t i = 0; i < 3; ++i) {
            const double gain = column[i] / (column[0] + variance);
            d_state[i] += gain * surprise;
            for (size_t j = 0; j < 3; ++j)
                d_covariance[i][j] -= gain * column[j];
        }
    }

    double place() const { return d_place; }

    //! Unless the drift could be chance.
    std::optional<carrier> drifting() const
    {
        if (!(d_state[2] * d_state[2] > 6 * d_covariance[2][2]))
            return std::nullopt;
        return carrier{(d_state[1] - d_state[2] * d_place) / (2 * M_PI),
                       d_state[2] / (2 * M_PI)};
    }

private:
    using vector = std::array<double, 3>;

    vector d_state;
    std::array<vector, 3> d_covariance{{{1, 0, 0},
                                        {0, frequency_doubt* frequency_doubt, 0},
                                        {0, 0, usual_drift* usual_drift}}};
    double d_place = 0;
};

//! A sum s of known symbols of size A, in noise N0, has a phase error whose variance is
//! about N0 / (2 A |s|). The preamble gives A and N0.
std::optional<carrier> drifting_carrier(const std::vector<sample>& symbols,
                                        const std::vector<placed_sum>& sums, size_t known)
{
    const carrier start{frequency_of(sums, first_span, first_span), 0};
    sample gain;
    for (size_t i = 0; i < known / block_symbols; ++i)
        gain += turned_back(sums[i], start) / static_cast<float>(known);
    const double power =
        dot(symbols.data(), symbols.data(), known).real() / static_cast<double>(known);
    const double noise = std::max(power - std::norm(gain), 1e-3 * power);

    phase_filter filter(std::arg(gain), 2 * M_PI * start.frequency);
    for (const placed_sum& one : sums) {
        filter.advance(one.place - filter.place());
        const double strength =
            2 * std::sqrt(double{std::norm(gain)} * std::norm(one.sum));
        filter.observe(std::arg(one.sum), (noise + 1e-60) / (strength + 1e-60));
    }
    return filter.drifting();
}

} // namespace

carrier carrier_of(const std::vector<sample>& symbols, const sample* known)
{
    const auto sums = tone_of(symbols, known);
    const carrier steady{frequency_of(sums, first_span, symbols.size()), 0};
    if (symbols.size() < span_of_drift)
        return steady;
    const size_t run = std::find(known, known + first_span, sample()) - known;
    const auto drifting =
        drifting_carrier(symbols, sums, run / block_symbols * block_symbols);
    return drifting && fit_of(sums, *drifting) > fit_of(sums, steady) ? *drifting
                                                                      : steady;
}

void remove_carrier(std::vector<sample>& values, carrier turning, double first,
                    double step)
{
    // Within so short a piece, the frequency of its middle will do.
    const size_t piece = turning.drift == 0 ? values.size() : 64;
    for (size_t done = 0; done < values.size(); done += piece) {
        const double place = first + step * static_cast<double>(done);
        const double middle = place + step * static_cast<double>(piece) / 2;
        turn(&values[done], std::min(piece, values.size() - done),
             -step * (turning.frequency + turning.drift * middle),
             -place * (turning.frequency + turning.drift * place / 2));
    }
}

} // namespace gr::prcldpc::detail
