// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/gain_tracker.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace gr::prcldpc::detail {
namespace {

//! Each pass carries what is sure a little further from the pilots.
constexpr int passes_if_calm = 2, passes_if_restless = 6;
constexpr float restless_reach = 64.0F / block_symbols;

size_t whole_blocks(size_t symbols)
{
    return (symbols + block_symbols - 1) / block_symbols * block_symbols;
}

} // namespace

gain_tracker::gain_tracker(std::vector<sample> symbols, const sample* known,
                           int bits_per_symbol, const std::vector<float>& pulse_noise)
    : d_count(symbols.size()), d_bits(bits_per_symbol), d_symbols(std::move(symbols)),
      d_known(known, known + d_count), d_weights(2 * d_count, 1)
{
    for (auto* values : {&d_symbols, &d_known, &d_means})
        values->resize(whole_blocks(d_count));
    d_llr.resize(whole_blocks(d_count) * ((d_bits + 1) / 2));
    d_weights.resize(2 * whole_blocks(d_count));

    weigh(pulse_noise, 0.1F);
    d_channel = smooth(expected_sums(view(), nullptr), block_symbols);
    for (int pass = 0; pass < (is_restless() ? passes_if_restless : passes_if_calm);
         ++pass) {
        weigh(pulse_noise, d_channel.noise / (d_channel.noise + d_channel.signal));
        d_channel = smooth(expected_sums(view(), &d_channel), block_symbols);
    }
    weigh_levels(view(), d_channel, d_means.data(), d_llr.data());
}

burst_view gain_tracker::view() const
{
    return {d_symbols.data(), d_known.data(), d_weights.data(),
            d_symbols.size() / block_symbols, d_bits};
}

void gain_tracker::weigh(const std::vector<float>& pulse_noise, float noise_share)
{
    for (size_t i = 0; i < pulse_noise.size(); ++i)
        d_weights[2 * i] = d_weights[2 * i + 1] =
            noise_share / (noise_share + pulse_noise[i]);
}

bool gain_tracker::is_restless() const { return d_channel.reach < restless_reach; }

//! The SNR at which all the symbols would carry as much as the unspoiled ones do.
double gain_tracker::esn0() const
{
    const double share = std::reduce(d_weights.begin(), d_weights.end(), 0.0) /
                         static_cast<double>(2 * d_count);
    return std::max(std::pow(1 + double{d_channel.signal} / d_channel.noise, share) - 1,
                    1e-3);
}

std::vector<float> gain_tracker::llr(const sample* layout) const
{
    std::vector<float> llr(d_count * d_bits);
    float* next = llr.data();
    for (size_t i = 0; i < d_count; ++i) {
        if (layout[i].real() != 0)
            continue;
        for (size_t at = i; at < d_llr.size(); at += d_symbols.size())
            *next++ = d_llr[at].real();
        for (size_t at = i; d_bits > 1 && at < d_llr.size(); at += d_symbols.size())
            *next++ = d_llr[at].imag();
    }
    llr.resize(next - llr.data());
    return llr;
}

std::vector<sample> gain_tracker::data_symbols(const sample* layout, size_t most) const
{
    std::vector<sample> symbols;
    symbols.reserve(std::min(most, d_count));
    for (size_t i = 0; i < d_count && symbols.size() < most; ++i)
        if (layout[i].real() == 0)
            symbols.push_back(d_symbols[i] * std::conj(gain(i)) /
                              (std::norm(gain(i)) + 1e-30F));
    return symbols;
}

} // namespace gr::prcldpc::detail
