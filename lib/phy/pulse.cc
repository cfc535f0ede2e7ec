// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/pulse.h"

#include "codec/errors.h"

#include <gnuradio/filter/firdes.h>
#include <volk/volk.h>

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
    d_bank.resize(phases);
    for (int phase = 0; phase < phases; ++phase)
        for (int i = 1; i <= d_length; ++i)
            d_bank[phase].push_back(static_cast<float>(scale * fine[i * phases - phase]));
}

std::vector<sample> pulse::shape(const sample* symbols, size_t count) const
{
    std::vector<sample> samples(count * d_samples_per_symbol + d_length);
    for (size_t s = 0; s < count; ++s) {
        const sample symbol = symbols[s] * static_cast<float>(d_samples_per_symbol);
        sample* first = &samples[s * d_samples_per_symbol + 1];
        for (int i = 0; i < d_length; ++i)
            first[i] += symbol * d_bank[0][i];
    }
    return samples;
}

sample pulse::matched(const sample* samples, double time) const
{
    const long steps = std::lrint(time * phases);
    sample result;
    volk_32fc_32f_dot_prod_32fc_u(&result, samples + steps / phases + 1 - d_length / 2,
                                  d_bank[steps % phases].data(), d_length);
    return result;
}

} // namespace gr::prcldpc::detail
