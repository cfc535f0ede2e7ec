// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/preamble_detector.h"

#include "phy/peak.h"
#include "phy/vectors.h"
#include "phy/whitening.h"

#include <volk/volk.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::prcldpc::detail {
namespace {

constexpr int lags = 8;
constexpr int fft_size = 512;

//! In symbols. The smallest and a preamble are less than the shortest burst, so that is
//! found even if no sample follows it.
constexpr size_t smallest_batch = 64, largest_batch = 1024;

//! The DC and the whitening filter are estimated from at least so many symbols. A small
//! batch takes the rest from before it.
constexpr size_t fewest_for_estimates = 384, most_borrowed = 192;
constexpr size_t history = whitening_order + most_borrowed;

//! The symbols that share one level.
constexpr size_t level_span = 64;

//! Noise gives the whole preamble a squared size of 4,000 on average, and passes this
//! once in about 1,000 tries. The half is sent only at SNRs where it stands out further.
constexpr int whole_threshold = 10'000 / differential_correlator::score_unit;
constexpr int half_threshold = 6'000 / differential_correlator::score_unit;

//! Noise passes both stages some 30 times in a million symbols.
constexpr float least_evidence = 15.5F;

//! Half a preamble explains about a quarter of a whole one's window, which gives 37.
constexpr float evidence_of_a_whole = 70;

using scores = differential_correlator::scores;

uint8_t highest(const scores& of, size_t first, size_t count)
{
    uint8_t most = 0;
    for (size_t i = first; i < first + count; ++i)
        most = std::max({most, of.upright[i], of.mirrored[i]});
    return most;
}

bool any_passes(const std::array<scores, 2>& both, size_t first, size_t count)
{
    return highest(both[0], first, count) >= half_threshold ||
           highest(both[1], first, count) >= whole_threshold;
}

} // namespace

preamble_detector::preamble_detector(std::vector<sample> preamble)
    : d_preamble(std::move(preamble)), d_correlator(d_preamble, lags, largest_batch),
      d_transform(fft_size)
{
    const size_t room = history + largest_batch + d_preamble.size() + kernel_slack;
    for (phase& one : d_phases) {
        one.values.resize(history);
        one.real = one.imag = std::vector<int16_t>(room);
    }
    d_centred = d_whitened = std::vector<sample>(room);
    std::fill_n(d_transform.get_inbuf(), fft_size, sample());
}

void preamble_detector::push(const std::vector<sample>& halves,
                             std::vector<detection>& found)
{
    const size_t kept = history + d_preamble.size() - 1;
    for (size_t taken = 0;;) {
        const size_t here = d_phases[0].values.size() + d_phases[1].values.size();
        const size_t end =
            std::min(halves.size(), taken + 2 * (kept + largest_batch) - here);
        for (const size_t first : {taken, taken + 1}) {
            auto& values = d_phases[(d_next_phase + first - taken) % 2].values;
            size_t filled = values.size();
            values.resize(filled + (end + 1 - first) / 2);
            for (size_t i = first; i < end; i += 2)
                values[filled++] = halves[i];
        }
        d_next_phase = (d_next_phase + end - taken) % 2;
        taken = end;
        if (d_phases[1].values.size() < kept + smallest_batch)
            return;
        const size_t positions = d_phases[1].values.size() - kept;
        scan(positions, found);
        for (phase& one : d_phases)
            one.values.erase(one.values.begin(),
                             one.values.begin() + static_cast<ptrdiff_t>(positions));
        d_first_symbol += static_cast<int64_t>(positions);
    }
}

void preamble_detector::scan(size_t positions, std::vector<detection>& found)
{
    const size_t count = positions + d_preamble.size() - 1;
    clean(count);
    for (phase& one : d_phases)
        d_correlator.correlate(one.real.data(), one.imag.data(), positions, one.scores);

    const auto report_before = [&](double symbol) {
        if (d_peak && symbol > d_peak->symbol + longest_echo) {
            found.push_back(*d_peak);
            d_peak.reset();
        }
    };
    for (size_t first = 0; first < positions; first += level_span) {
        if (!any_passes(d_phases[0].scores, first, level_span) &&
            !any_passes(d_phases[1].scores, first, level_span))
            continue;
        for (size_t i = 2 * first; i < 2 * std::min(first + level_span, positions); ++i) {
            auto here = examine(d_phases[i % 2], i / 2);
            if (!here)
                continue;
            here->symbol =
                static_cast<double>(d_first_symbol) + 0.5 * static_cast<double>(i);
            report_before(here->symbol);
            if (here->evidence > (d_peak ? d_peak->evidence : least_evidence))
                d_peak = here;
        }
    }
    report_before(static_cast<double>(d_first_symbol) + static_cast<double>(positions));
}

void preamble_detector::clean(size_t count)
{
    const size_t borrowed = std::min(
        fewest_for_estimates - std::min(count, fewest_for_estimates), most_borrowed);
    const size_t first = history - borrowed, used = borrowed + count;
    std::vector<sample> taps;
    for (phase& one : d_phases) {
        // The data are whitened, so the mean is the radio's DC offset.
        const auto values = one.values.begin();
        const auto end = values + static_cast<ptrdiff_t>(history + count);
        const sample mean = std::reduce(end - static_cast<ptrdiff_t>(used), end) /
                            static_cast<float>(used);
        std::transform(values, end, d_centred.begin(),
                       [=](sample v) { return v - mean; });
        if (&one == d_phases)
            taps = whitening_filter(&d_centred[first], used);
        if (taps.empty())
            std::copy_n(&d_centred[history], count, d_whitened.begin());
        else
            convolve(&d_centred[history], taps, count, d_whitened.data());
        level(one, count);
    }
}

//! Brings the power to about 2, and limits pulses softly to 11.
void preamble_detector::level(phase& into, size_t count)
{
    const auto powers = powers_of(d_whitened.data(), count);
    for (size_t first = 0; first < count; first += level_span) {
        const float mean =
            trimmed_mean(&powers[std::min(first, count - level_span)], level_span) +
            1e-30F;
        for (size_t i = first; i < std::min(first + level_span, count); ++i) {
            const float scale = 1.64F * differential_correlator::steps /
                                std::sqrt(mean + 0.25F * powers[i]);
            into.real[i] = static_cast<int16_t>(scale * d_whitened[i].real());
            into.imag[i] = static_cast<int16_t>(scale * d_whitened[i].imag());
        }
    }
}

std::optional<detection> preamble_detector::examine(const phase& one, size_t position)
{
    std::optional<detection> best;
    if (highest(one.scores[1], position, 1) >= whole_threshold)
        best = measure(one, position, false);
    if (highest(one.scores[0], position, 1) >= half_threshold &&
        !(best && best->evidence > evidence_of_a_whole)) {
        const detection half = measure(one, position, true);
        if (!best || half.evidence > best->evidence)
            best = half;
    }
    return best;
}

detection preamble_detector::measure(const phase& one, size_t position, bool is_short)
{
    const scores& first_stage = one.scores.at(is_short ? 0 : 1);
    const bool is_mirrored =
        first_stage.mirrored[position] > first_stage.upright[position];
    const size_t length = d_preamble.size() / (is_short ? 2 : 1);
    sample* const turned = d_transform.get_inbuf();
    for (size_t k = 0; k < length; ++k)
        turned[k] = sample(one.real[position + k], one.imag[position + k]) *
                    (is_mirrored ? d_preamble[k] : std::conj(d_preamble[k]));
    std::fill(turned + length, turned + d_preamble.size(), sample());
    const float energy = dot(turned, turned, length).real() + 1e-30F;
    d_transform.execute();

    constexpr auto side = static_cast<int>(widest_offset * fft_size);
    float powers[2 * side + 1];
    volk_32fc_magnitude_squared_32f(powers, d_transform.get_outbuf() + fft_size - side,
                                    side);
    volk_32fc_magnitude_squared_32f(powers + side, d_transform.get_outbuf(), side + 1);
    const float* top = std::max_element(std::begin(powers) + 1, std::end(powers) - 1);
    const double bin =
        peak_of([&](double step) { return top[std::lround(step)]; }, 0, 1, 1) +
        static_cast<double>(top - powers - side);
    const auto count = static_cast<float>(length);
    const float share = std::min(*top / (energy * count), 0.999F);
    return {0, bin / fft_size, -(count - 1) * std::log1p(-share), is_short, is_mirrored};
}

} // namespace gr::prcldpc::detail
