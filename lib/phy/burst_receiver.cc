// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/burst_receiver.h"

#include "phy/vectors.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace gr::prcldpc::detail {
namespace {

//! In symbols, with the matched filter's own.
constexpr int lead = burst_demodulator::lead + pulse::reach + 1;

//! The symbols after a burst that are filtered, for late paths. With the filter's reach
//! they fit in the silence that ends every burst.
constexpr int tail = 5;

constexpr double search_spacing = 0.5;

sample mean_of(const std::vector<sample>& values)
{
    constexpr ptrdiff_t piece = 1024; // before single precision runs out
    std::complex<double> sum;
    for (auto next = values.begin(); next != values.end();) {
        const auto end = next + std::min(piece, values.end() - next);
        sum += std::reduce(std::exchange(next, end), end);
    }
    return sample(sum / static_cast<double>(values.size() + 1));
}

} // namespace

burst_receiver::burst_receiver(int samples_per_symbol,
                               const std::vector<sample>& preamble, double max_offset)
    : d_pulse(samples_per_symbol),
      d_samples(static_cast<size_t>(lead) * samples_per_symbol),
      d_first(-lead * int64_t{samples_per_symbol})
{
    const auto sides = static_cast<int>(std::ceil(max_offset / search_spacing - 0.501));
    for (int step = -sides; step <= sides; ++step)
        d_searches.emplace_back(step * search_spacing, preamble);
}

std::vector<detection> burst_receiver::push(const sample* samples, size_t count)
{
    const auto added = d_samples.insert(d_samples.end(), samples, samples + count);
    std::transform(added, d_samples.end(), added,
                   [](sample value) { return tamed(value); });

    const double step = 0.5 * d_pulse.samples_per_symbol();
    const double start =
        0.5 *
        static_cast<double>(d_next_half * d_pulse.samples_per_symbol() - 2 * d_first);
    const double last = static_cast<double>(d_samples.size()) - d_pulse.margin();
    const auto ready =
        static_cast<int64_t>(std::max(std::ceil((last - start) / step), 0.0));
    d_next_half += ready;
    std::vector<detection> found;
    for (search& one : d_searches) {
        const size_t before = found.size();
        one.detector.push(halves_at(one.centre, start, ready), found);
        for (size_t i = before; i < found.size(); ++i)
            found[i].frequency += one.centre;
    }
    // Neighbouring searches may see the same burst. The one that sees it best goes first.
    std::sort(found.begin(), found.end(), [](const detection& a, const detection& b) {
        return a.symbol - std::log(a.evidence) * 4 < b.symbol - std::log(b.evidence) * 4;
    });
    return found;
}

std::vector<sample> burst_receiver::halves_at(double centre, double start,
                                              size_t count) const
{
    const double rate = d_pulse.samples_per_symbol();
    if (centre == 0 || count == 0)
        return d_pulse.matched(d_samples.data(), start, rate / 2, count);
    const auto from = static_cast<int64_t>(start) - d_pulse.margin();
    std::vector<sample> shifted(d_samples.begin() + from, d_samples.end());
    // The centres are whole cycles in two symbols, which keeps the phase exact for ever.
    const auto place =
        static_cast<double>((d_first + from) % static_cast<int64_t>(2 * rate));
    turn(shifted.data(), shifted.size(), -centre / rate, -centre / rate * place);
    return d_pulse.matched(shifted.data(), start - static_cast<double>(from), rate / 2,
                           count);
}

bool burst_receiver::holds(const detection& burst, size_t symbols) const
{
    const double end = burst.symbol + static_cast<double>(symbols) * (1 + widest_drift) +
                       tail + pulse::reach;
    return end * d_pulse.samples_per_symbol() <=
           static_cast<double>(d_first) + static_cast<double>(d_samples.size());
}

burst_demodulator burst_receiver::demodulate(const detection& burst,
                                             const std::vector<sample>& known,
                                             int bits_per_symbol) const
{
    const int64_t rate = d_pulse.samples_per_symbol();
    const auto origin = static_cast<int64_t>(burst.symbol) - lead;
    const auto size = static_cast<int64_t>(d_samples.size());
    const int64_t from = std::clamp<int64_t>(origin * rate - d_first, 0, size);
    const auto symbols =
        static_cast<int64_t>(static_cast<double>(known.size()) * (1 + widest_drift)) +
        tail;
    const int64_t needed = (lead + symbols + pulse::reach) * rate;
    std::vector<sample> samples;
    samples.reserve(needed + 2 * rate);
    samples.assign(d_samples.begin() + from,
                   d_samples.begin() + std::min(from + needed, size));

    // The burst's own mean, so that a stronger one before it leaves no trace.
    const sample offset = mean_of(samples);
    const float sense = burst.is_mirrored ? -1 : 1;
    for (sample& value : samples)
        value = {value.real() - offset.real(), sense * (value.imag() - offset.imag())};
    const double frequency = sense * burst.frequency;
    turn(samples.data(), samples.size(), -frequency / static_cast<double>(rate));
    samples.resize(needed + 2 * rate);

    const double start =
        burst.symbol - static_cast<double>(origin) - burst_demodulator::lead;
    std::optional<burst_demodulator> best;
    for (filtered_burst& version : without_interference(
             std::move(samples), d_pulse, start * static_cast<double>(rate),
             2 * (burst_demodulator::lead + symbols), *d_transforms)) {
        burst_demodulator next(std::move(version), frequency, known, bits_per_symbol,
                               d_transforms);
        if (!best || next.report().esn0 > best->report().esn0)
            best = std::move(next);
    }
    return std::move(*best);
}

void burst_receiver::release(double symbol)
{
    const auto scanned = static_cast<double>(d_searches.front().detector.scanned());
    const auto oldest = static_cast<int64_t>(std::min(symbol, scanned));
    const int64_t spent = (oldest - lead) * d_pulse.samples_per_symbol() - d_first;
    if (2 * spent > static_cast<int64_t>(d_samples.size())) {
        d_samples.erase(d_samples.begin(), d_samples.begin() + spent);
        d_first += spent;
    }
}

} // namespace gr::prcldpc::detail
