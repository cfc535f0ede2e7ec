// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/carrier.h"

#include "phy/peak.h"

#include <volk/volk.h>

#include <cmath>

namespace gr::prcldpc::detail {
namespace {

constexpr size_t block_symbols = 16;
constexpr size_t first_span = 128;
constexpr int refinements = 2;
constexpr float diagonal = 0.70710678F;

//! A clean channel has no noise to divide by.
constexpr float best_snr = 1e4F;

//! Each doubling of the span searches only where the one before leaves doubt.
double frequency_of(const std::vector<sample>& symbols, const sample* known)
{
    std::vector<std::pair<float, sample>> tones; // each block's centre and sum
    for (size_t first = 0; first < symbols.size(); first += block_symbols) {
        sample sum;
        size_t count = 0, positions = 0;
        for (size_t i = first; i < std::min(first + block_symbols, symbols.size()); ++i) {
            if (known[i] != sample()) {
                sum += symbols[i] * std::conj(known[i]);
                positions += i;
                ++count;
            }
        }
        if (count > 0)
            tones.emplace_back(static_cast<float>(positions) / static_cast<float>(count),
                               sum);
    }

    double frequency = 0;
    for (size_t span = first_span; span < 2 * symbols.size(); span *= 2) {
        const auto length = static_cast<float>(std::min(span, symbols.size()));
        const auto strength = [&](double trial) {
            sample sum;
            for (size_t i = 0; i < tones.size() && tones[i].first < length; ++i)
                sum += tones[i].second *
                       std::polar(1.0F,
                                  static_cast<float>(-2 * M_PI * trial * tones[i].first));
            return std::abs(sum);
        };
        frequency =
            peak_of(strength, frequency, 0.25 / length, span == first_span ? 4 : 3);
    }
    return frequency;
}

//! exp(-x) for x >= 0 as (1 + x / 64 + ...)^-64, to 0.1% wherever it is above 0.001.
float falling(float x)
{
    const float y = std::min(x, 20.0F) / 64;
    float power = 1 + y * (1 + y * (0.5F + y / 6));
    for (int i = 0; i < 6; ++i)
        power *= power;
    return 1 / power;
}

//! What one real dimension says of its bits, for Gray levels and true noise.
struct axis {
    float mean;
    float power;
    float llr[2];
};

//! `slope` is 2 Re(conj(gain) y) / noise, and `snr` is |gain|^2 / noise.
axis two_levels(float slope, float level)
{
    const float llr = 2 * level * slope;
    const float odds = falling(std::abs(llr));
    return {std::copysign(level * (1 - odds) / (1 + odds), llr), level * level, {llr, 0}};
}

template <bool with_llr>
axis four_levels(float slope, float snr)
{
    constexpr float unit = 0.31622777F;
    const float s = std::abs(slope) * unit;
    const float lead =
        2 * s - 0.8F * snr; // of the nearer outer level over the nearer inner
    const float lesser = falling(std::abs(lead));
    const float inner = lead > 0 ? lesser : 1, outer = lead > 0 ? 1 : lesser;
    const float mirror = falling(2 * s), cube = mirror * mirror * mirror;
    const float total = inner * (1 + mirror) + outer * (1 + cube);
    axis result{
        std::copysign(unit * (inner * (1 - mirror) + 3 * outer * (1 - cube)) / total,
                      slope),
        0.1F * (inner * (1 + mirror) + 9 * outer * (1 + cube)) / total,
        {}};
    if constexpr (with_llr) {
        const float sign = 2 * s + std::max(lead, 0.0F) +
                           std::log((inner + outer) / (1 + falling(2 * s + 0.8F * snr)));
        result.llr[0] = std::copysign(sign, slope);
        result.llr[1] = std::log((1 + mirror) / (1 + cube)) - lead;
    }
    return result;
}

//! The gain of each block and the noise, by expectation-maximisation.
class gain_tracker
{
public:
    gain_tracker(const std::vector<sample>& symbols, const sample* known,
                 int bits_per_symbol)
        : d_symbols(symbols), d_known(known), d_bits(bits_per_symbol),
          d_gains((symbols.size() + block_symbols - 1) / block_symbols)
    {
        // One pilot in 33 is too few for a short window unless the SNR is high.
        const auto pilots = sums(false);
        fit(pilots, 256);
        fit(pilots, std::max(48.0, 400 / snr()));
        for (int pass = 0; pass < refinements; ++pass)
            fit(sums(true), std::clamp(120 * d_bits / snr(), 24.0 * d_bits, 400.0));
    }

    double snr() const { return std::max(d_signal / d_noise, 1e-3F); }

    soft_bits result() const
    {
        soft_bits out{{}, {}, snr(), 0};
        out.llr.reserve(d_symbols.size() * d_bits);
        out.symbols.reserve(d_symbols.size());
        for (size_t i = 0; i < d_symbols.size(); ++i) {
            if (d_known[i] != sample())
                continue;
            const sample gain = d_gains[i / block_symbols];
            const auto [real, imaginary] = axes<true>(i);
            for (int bit = 0; bit < (d_bits + 1) / 2; ++bit)
                out.llr.push_back(real.llr[bit]);
            for (int bit = 0; bit < d_bits / 2; ++bit)
                out.llr.push_back(imaginary.llr[bit]);
            out.symbols.push_back(d_symbols[i] * std::conj(gain) /
                                  (std::norm(gain) + 1e-30F));
        }
        return out;
    }

private:
    struct block {
        sample cross;       //!< of y conj(x)
        float sent = 0;     //!< of |x|^2
        float received = 0; //!< of |y|^2
        float count = 0;
    };

    template <bool with_llr>
    std::pair<axis, axis> axes(size_t i) const
    {
        const sample gain = d_gains[i / block_symbols];
        const sample slope = d_symbols[i] * std::conj(gain) * (2 / d_noise);
        if (d_bits == 1)
            return {two_levels(slope.real(), 1), {}};
        if (d_bits == 2)
            return {two_levels(slope.real(), diagonal),
                    two_levels(slope.imag(), diagonal)};
        const float snr = std::norm(gain) / d_noise;
        return {four_levels<with_llr>(slope.real(), snr),
                four_levels<with_llr>(slope.imag(), snr)};
    }

    std::vector<block> sums(bool with_data) const
    {
        std::vector<block> blocks(d_gains.size());
        for (size_t i = 0; i < d_symbols.size(); ++i) {
            sample expected = d_known[i];
            float power = std::norm(expected);
            if (power == 0) {
                if (!with_data)
                    continue;
                const auto [real, imaginary] = axes<false>(i);
                expected = {real.mean, imaginary.mean};
                power = real.power + imaginary.power;
            }
            block& b = blocks[i / block_symbols];
            b.cross += d_symbols[i] * std::conj(expected);
            b.sent += power;
            b.received += std::norm(d_symbols[i]);
            b.count += 1;
        }
        return blocks;
    }

    //! The window falls off exponentially to both sides, by 1/e in `reach` symbols.
    void fit(const std::vector<block>& blocks, double reach)
    {
        const auto decay =
            static_cast<float>(std::exp(-static_cast<double>(block_symbols) / reach));
        std::vector<block> later(blocks.size());
        for (size_t i = blocks.size() - 1; i > 0; --i) {
            later[i - 1].cross = decay * (later[i].cross + blocks[i].cross);
            later[i - 1].sent = decay * (later[i].sent + blocks[i].sent);
        }
        block earlier;
        double signal = 0, noise = 0, count = 0;
        for (size_t i = 0; i < blocks.size(); ++i) {
            const block& b = blocks[i];
            earlier.cross = decay * earlier.cross + b.cross;
            earlier.sent = decay * earlier.sent + b.sent;
            const sample gain = d_gains[i] =
                (earlier.cross + later[i].cross) / (earlier.sent + later[i].sent);
            signal += std::norm(gain) * b.count;
            noise += b.received - 2 * (std::conj(gain) * b.cross).real() +
                     std::norm(gain) * b.sent;
            count += b.count;
        }
        d_signal = static_cast<float>(signal / count);
        d_noise =
            std::max({static_cast<float>(noise / count), d_signal / best_snr, 1e-30F});
    }

    const std::vector<sample>& d_symbols;
    const sample* d_known;
    int d_bits;
    std::vector<sample> d_gains;
    float d_signal = 0;
    float d_noise = 1;
};

} // namespace

void turn(std::vector<sample>& values, double cycles_per_value)
{
    sample phase = 1;
    volk_32fc_s32fc_x2_rotator_32fc(values.data(), values.data(),
                                    sample(std::polar(1.0, 2 * M_PI * cycles_per_value)),
                                    &phase, values.size());
}

soft_bits recover_bits(std::vector<sample> symbols, const sample* known,
                       int bits_per_symbol)
{
    const double frequency = frequency_of(symbols, known);
    turn(symbols, -frequency);
    soft_bits result = gain_tracker(symbols, known, bits_per_symbol).result();
    result.frequency = frequency;
    return result;
}

} // namespace gr::prcldpc::detail
