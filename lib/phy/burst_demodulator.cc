// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/burst_demodulator.h"

#include "phy/vectors.h"

#include <algorithm>
#include <cmath>

namespace gr::prcldpc::detail {
namespace {

//! In a burst of fewer bits, the clock's drift stays too small to matter.
constexpr size_t fewest_bits_for_drift = 1300;

//! More known symbols than this would tell little more of the echoes.
constexpr size_t most_for_first_fit = 1024;

//! The mean power of unit symbols at the matched filter's output.
constexpr double filtered_power = 1 - pulse::roll_off / 4;

//! The slope of the raised cosine, one symbol from its centre.
constexpr double neighbour_slope = 0.89;

size_t known_run(const std::vector<sample>& known)
{
    const auto end = std::find(known.begin(), known.end(), sample());
    return std::min(static_cast<size_t>(end - known.begin()), most_for_first_fit);
}

std::vector<sample> with_unit_power(std::vector<sample> values)
{
    const float energy = dot(values.data(), values.data(), values.size()).real() + 1e-30F;
    const float scale = std::sqrt(static_cast<float>(values.size()) / energy);
    for (sample& value : values)
        value *= scale;
    return values;
}

/*!
 * By how much more each symbol was taken too late than the one before.
 *
 * A symbol that is taken e late holds 0.89 e (x[i + 1] - x[i - 1]) besides its own x
 * (Mueller and Mueller, 1976). This fits a straight line to e.
 */
double lateness_slope(const gain_tracker& tracker, size_t count)
{
    double weights[3] = {1e-30}, errors[2] = {};
    for (size_t i = 1; i + 1 < count; ++i) {
        const sample gain = tracker.gain(i);
        const sample beside = gain * (tracker.expected(i + 1) - tracker.expected(i - 1));
        const sample left = tracker.received(i) - gain * tracker.expected(i);
        const double error = (left * std::conj(beside)).real(),
                     weight = std::norm(beside);
        const auto place = static_cast<double>(i);
        errors[0] += error;
        errors[1] += error * place;
        weights[0] += weight;
        weights[1] += weight * place;
        weights[2] += weight * place * place;
    }
    const double middle = weights[1] / weights[0];
    const double slope =
        (errors[1] - middle * errors[0]) / (weights[2] - middle * weights[1]);
    return std::isfinite(slope) ? slope / neighbour_slope : 0;
}

} // namespace

burst_demodulator::burst_demodulator(filtered_burst burst, double frequency,
                                     std::vector<sample> known, int bits_per_symbol,
                                     std::shared_ptr<spectra> transforms)
    : d_halves(std::move(burst.halves)), d_layout(std::move(known)),
      d_bits(bits_per_symbol), d_transforms(std::move(transforms)),
      d_pulses(std::move(burst.pulses)), d_interference(burst.removed),
      d_removed{frequency, 0}
{
    const size_t count = d_layout.size(), run = known_run(d_layout);
    // Zeros, for late paths and for a clock that drifts.
    d_halves.resize(2 * (count + count / 2000 + 2 * size_t{lead} + 1));

    d_clock = time_known(d_halves, lead, d_layout.data(), std::min<size_t>(run, 128));
    find_echoes(run);
    const bool is_flat = d_echoes.taps.empty(),
               drifts = count * d_bits > fewest_bits_for_drift;
    if (drifts && is_flat)
        d_clock = time_burst(d_halves, d_clock, count);
    else if (drifts)
        d_clock.set_drift(drift_of(d_halves, d_clock.start, count),
                          0.5 * static_cast<double>(run));
    track(d_layout.data());
    if (drifts && !is_flat)
        refine(d_layout.data(), run);
}

//! The carrier goes onto the known symbols. That is as good as taking it off the samples.
void burst_demodulator::find_echoes(size_t symbols)
{
    auto strongest = interpolate(d_halves, d_clock.start, 1, symbols);
    const carrier turning = carrier_of(strongest, d_layout.data());
    remove_carrier(strongest, turning);
    std::vector<block_sums> blocks((symbols + block_symbols - 1) / block_symbols);
    for (size_t i = 0; i < symbols; ++i) {
        block_sums& block = blocks[i / block_symbols];
        block.cross += strongest[i] * std::conj(d_layout[i]);
        block.received += std::norm(strongest[i]);
        block.sent = ++block.count;
    }
    const auto gains = smooth(blocks, block_symbols).gains;
    std::vector<sample> sent(symbols);
    for (size_t i = 0; i < symbols; ++i)
        sent[i] = d_layout[i] * gains[i / block_symbols];
    remove_carrier(sent, {-turning.frequency, -turning.drift});
    d_echoes = fit_echoes(grid(symbols), with_unit_power(std::move(sent)));
}

void burst_demodulator::track(const sample* known)
{
    const size_t count = d_layout.size();
    auto symbols = d_echoes.taps.empty()
                       ? interpolate(d_halves, d_clock.start, 1 + d_clock.drift, count)
                       : equalise(grid(count), d_echoes, count, *d_transforms);
    d_left = carrier_of(symbols, known);
    remove_carrier(symbols, d_left);
    d_tracker.emplace(std::move(symbols), known, d_bits, pulses_by_symbol());
}

//! With the carrier, the clock and the symbols as the last tracking found them.
void burst_demodulator::refine(const sample* known, size_t symbols_to_fit)
{
    const size_t count = d_layout.size();
    remove_carrier(d_halves, d_left, -d_clock.start, 0.5 / (1 + d_clock.drift));
    d_removed = d_removed + d_left;
    d_clock.set_drift(d_clock.drift - lateness_slope(*d_tracker, count),
                      0.5 * static_cast<double>(symbols_to_fit));

    std::vector<sample> sent(symbols_to_fit);
    for (size_t i = 0; i < symbols_to_fit; ++i)
        sent[i] = d_tracker->gain(i) *
                  (known[i] == sample() ? d_tracker->expected(i) : known[i]);
    d_echoes = fit_echoes(grid(symbols_to_fit), with_unit_power(std::move(sent)));
    track(known);
}

void burst_demodulator::learn(const std::vector<sample>& known)
{
    refine(known.data(), d_layout.size());
}

bool burst_demodulator::may_improve() const
{
    return !d_echoes.taps.empty() || d_tracker->is_restless();
}

burst_report burst_demodulator::report() const
{
    const double esn0 = d_tracker->esn0();
    return {esn0, d_removed + d_left, d_clock.drift, d_echoes.delay_spread,
            d_interference * (filtered_power + 1 / esn0)};
}

//! Two values a symbol on the sender's clock, from echoes::reach before these symbols to
//! as far after.
std::vector<sample> burst_demodulator::grid(size_t symbols) const
{
    return interpolate(d_halves, d_clock.start - echoes::reach, (1 + d_clock.drift) / 2,
                       2 * (symbols + 2 * size_t{echoes::reach}));
}

std::vector<float> burst_demodulator::pulses_by_symbol() const
{
    std::vector<float> by_symbol(d_pulses.empty() ? 0 : d_layout.size());
    for (size_t i = 0; i < by_symbol.size(); ++i) {
        const double time = d_clock.start + static_cast<double>(i) * (1 + d_clock.drift);
        const size_t half = std::min(static_cast<size_t>(2 * time), d_pulses.size() - 2);
        const auto part =
            static_cast<float>(std::min(2 * time - static_cast<double>(half), 1.0));
        // It changes by decades from one value to the next, so its logarithm is
        // interpolated.
        const float here = d_pulses[half], next = d_pulses[half + 1];
        by_symbol[i] =
            here * next > 0 ? here * std::pow(next / here, part) : std::max(here, next);
    }
    return by_symbol;
}

} // namespace gr::prcldpc::detail
