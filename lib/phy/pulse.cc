// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/pulse.h"

#include "codec/errors.h"

#include <gnuradio/filter/firdes.h>

#include <cmath>

namespace gr::prcldpc::detail {
namespace {

constexpr int phases = 64;
constexpr int most_samples_per_symbol = 32;

} // namespace

pulse::pulse(int samples_per_symbol) : d_samples_per_symbol(samples_per_symbol)
{
    if (samples_per_symbol < 2 || samples_per_symbol > most_samples_per_symbol)
        refuse("samples_per_symbol = ", samples_per_symbol, " must be from 2 to ",
               most_samples_per_symbol, "; resample for more");
    d_length = 2 * reach * samples_per_symbol;
    const auto fine = filter::firdes::root_raised_cosine(
        1, samples_per_symbol * phases, 1, roll_off, d_length * phases + 1);
    double energy = 0;
    for (const float tap : fine)
        energy += tap * tap;
    const double scale = std::sqrt(phases / (energy * samples_per_symbol));

    for (int phase = 0; phase < phases; ++phase)
        for (int i = 1; i <= d_length; ++i)
            d_bank.insert(d_bank.end(), 2,
                          static_cast<float>(scale * fine[i * phases - phase]));
}

std::vector<sample> pulse::shape(const sample* symbols, size_t count) const
{
    std::vector<sample> samples(count * d_samples_per_symbol + d_length);
    for (size_t s = 0; s < count; ++s) {
        const sample symbol = symbols[s] * static_cast<float>(d_samples_per_symbol);
        sample* first = &samples[s * d_samples_per_symbol + 1];
        for (int i = 0; i < d_length; ++i)
            first[i] += symbol * d_bank[2 * static_cast<size_t>(i)];
    }
    return samples;
}

sample pulse::matched(const sample* samples, double time) const
{
    const auto steps =
        static_cast<size_t>(static_cast<int64_t>(time * (2 * phases) + 1) / 2);
    const auto* values =
        reinterpret_cast<const float*>(samples + steps / phases + 1 - d_length / 2);
    const size_t count = 2 * static_cast<size_t>(d_length);
    const float* taps = &d_bank[steps % phases * count];

    // At this length VOLK's dot product is slower than what the compiler makes of this.
    constexpr size_t lanes = 4 * reach;
    float sums[lanes] = {};
    for (size_t i = 0; i < count; i += lanes)
        for (size_t lane = 0; lane < lanes; ++lane)
            sums[lane] += values[i + lane] * taps[i + lane];
    float folded[4] = {};
    for (size_t lane = 0; lane < lanes; lane += 4)
        for (size_t i = 0; i < 4; ++i)
            folded[i] += sums[lane + i];
    return {folded[0] + folded[2], folded[1] + folded[3]};
}

} // namespace gr::prcldpc::detail
