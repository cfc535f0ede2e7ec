// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/pulse.h"

#include "codec/errors.h"
#include "phy/simd/polyphase.h"

#include <gnuradio/filter/firdes.h>

#include <cmath>

namespace gr::prcldpc::detail {
namespace {

static_assert(2 * pulse::reach % filter_bank::granule == 0);

constexpr int phases = filter_bank::phases;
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

std::vector<sample> pulse::matched(const sample* samples, double start, double step,
                                   size_t count) const
{
    std::vector<sample> values(count);
    filter_at({d_bank.data(), d_length}, samples, start, step, count, values.data());
    return values;
}

} // namespace gr::prcldpc::detail
