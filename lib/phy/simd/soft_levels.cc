// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/simd/soft_levels.h"

#include "phy/constellation.h"

#include <algorithm>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy/simd/soft_levels.cc"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::prcldpc::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr size_t block_floats = 2 * block_symbols;

using DF = hn::CappedTag<float, block_floats>;
using Floats = hn::Vec<DF>;

HWY_INLINE Floats all(float value) { return hn::Set(DF(), value); }

HWY_INLINE Floats load(const void* values, size_t at)
{
    return hn::LoadU(DF(), static_cast<const float*>(values) + at);
}

HWY_INLINE void store(Floats floats, sample* values, size_t at)
{
    hn::StoreU(floats, DF(), reinterpret_cast<float*>(values) + at);
}

using Quad = hn::FixedTag<float, 4>;

//! Adds halves until four lanes are left.
template <class D>
HWY_INLINE hn::Vec<Quad> folded(D, hn::Vec<D> floats)
{
    if constexpr (hn::MaxLanes(D()) == 4) {
        return floats;
    } else {
        const hn::Half<D> half;
        return folded(half, hn::LowerHalf(half, floats) + hn::UpperHalf(half, floats));
    }
}

//! The sum of each one's lanes.
HWY_INLINE hn::Vec<Quad> totals_of(Floats a, Floats b, Floats c, Floats d)
{
    const Quad q;
    const auto paired = [&](Floats first, Floats second) HWY_ATTR {
        const auto x = folded(DF(), first), y = folded(DF(), second);
        return hn::InterleaveLower(q, x, y) + hn::InterleaveUpper(q, x, y);
    };
    const auto low = paired(a, b), high = paired(c, d);
    return hn::ConcatLowerLower(q, high, low) + hn::ConcatUpperUpper(q, high, low);
}

//! exp(-x) for x >= 0. The floor keeps its cube from going subnormal.
HWY_INLINE Floats falling(Floats x)
{
    return hn::Exp(DF(), hn::Neg(hn::Min(x, all(20))));
}

//! What each real dimension says of its Gray-coded level.
struct levels {
    Floats mean, power;
    Floats llr[qam256.axis_bits()];
};

/*!
 * With y = gain x + n, a level x has the log-likelihood x slope - x^2 snr and a constant,
 * where `slope` is 2 Re(conj(gain) y) / noise. The levels +-a so differ by 2 a slope, and
 * their mean is a tanh(a slope).
 */
HWY_INLINE levels two_levels(Floats slope, Floats level)
{
    const Floats llr = all(2) * level * slope;
    const Floats odds = falling(hn::Abs(llr));
    return {hn::CopySign(level * (all(1) - odds) / (all(1) + odds), llr),
            level * level,
            {llr}};
}

/*!
 * `snr` is |gain|^2 / noise. For the levels +-u and +-3u, and s = 2 u |slope|, the nearer
 * outer level leads the nearer inner by s - 8 u^2 snr, and the mirror images trail their
 * levels by s and 3 s. All else is sums of those four likelihoods.
 */
template <bool with_llr>
HWY_INLINE levels four_levels(Floats slope, Floats snr)
{
    const DF d;
    constexpr auto u = static_cast<float>(qam16.unit);
    const Floats one = all(1), unit = all(u), cost = all(8 * u * u) * snr;
    const Floats s = all(2) * unit * hn::Abs(slope);
    // Of the nearer outer level over the nearer inner.
    const Floats lead = s - cost;
    const Floats lesser = falling(hn::Abs(lead));
    const Floats inner = hn::IfThenElse(lead > all(0), lesser, one);
    const Floats outer = hn::IfThenElse(lead > all(0), one, lesser);
    const Floats mirror = falling(s), cube = mirror * mirror * mirror;
    const Floats inners = inner * (one + mirror), outers = outer * (one + cube);
    const Floats share = one / (inners + outers);
    const Floats size = unit * (inner * (one - mirror) + all(3) * outer * (one - cube));
    levels out{hn::CopySign(size * share, slope),
               (all(u * u) * inners + all(9 * u * u) * outers) * share,
               {}};
    if (with_llr) {
        const Floats sign = s + hn::Max(lead, all(0)) +
                            hn::Log(d, (inner + outer) / (one + falling(s + cost)));
        out.llr[0] = hn::CopySign(sign, slope);
        out.llr[1] = hn::Log(d, (one + mirror) / (one + cube)) - lead;
    }
    return out;
}

//! Sums over all the levels, whose likelihoods count from that of the nearest.
template <bool with_llr, const constellation& points>
HWY_INLINE levels many_levels(Floats slope, Floats snr)
{
    const DF d;
    constexpr size_t count = points.levels(), bits = points.axis_bits();
    Floats scores[count], best = all(-std::numeric_limits<float>::max());
    for (size_t label = 0; label < count; ++label) {
        const Floats x = all(static_cast<float>(points.multiple(label) * points.unit));
        scores[label] = x * hn::NegMulAdd(x, snr, slope);
        best = hn::Max(best, scores[label]);
    }
    Floats sum = all(0), mean = sum, power = sum, by_bit[bits][2];
    std::fill_n(&by_bit[0][0], 2 * bits, all(0));
    for (size_t label = 0; label < count; ++label) {
        const Floats x = all(static_cast<float>(points.multiple(label) * points.unit));
        const Floats likelihood = falling(best - scores[label]);
        sum = sum + likelihood;
        mean = hn::MulAdd(likelihood, x, mean);
        power = hn::MulAdd(likelihood, x * x, power);
        for (size_t bit = 0; with_llr && bit < bits; ++bit) {
            Floats& side = by_bit[bit][label >> (bits - 1 - bit) & 1];
            side = side + likelihood;
        }
    }
    levels out{mean / sum, power / sum, {}};
    for (size_t bit = 0; with_llr && bit < bits; ++bit)
        out.llr[bit] = hn::Log(d, by_bit[bit][1] / by_bit[bit][0]);
    return out;
}

//! The doubt about a gain adds to the noise.
template <bool with_llr, const constellation& points>
HWY_INLINE levels levels_at(const burst_view& burst, const smoothed& channel, size_t at)
{
    const size_t block = at / block_floats;
    const sample gain = channel.gains[block];
    const Floats y = load(burst.symbols, at);
    const Floats trust =
        load(burst.weights, at) * all(1 / (channel.noise * (1 + channel.doubts[block])));
    const Floats across = hn::OddEven(all(-2 * gain.imag()), all(2 * gain.imag()));
    const Floats slope =
        (y * all(2 * gain.real()) + hn::Reverse2(DF(), y) * across) * trust;
    const Floats snr = all(std::norm(gain)) * trust;
    if constexpr (points.bits > qam16.bits)
        return many_levels<with_llr, points>(slope, snr);
    if constexpr (points.bits == qam16.bits)
        return four_levels<with_llr>(slope, snr);
    return two_levels(
        slope, hn::OddEven(all(points.bits == 1 ? 0 : points.unit), all(points.unit)));
}

HWY_INLINE auto is_known(Floats known)
{
    return hn::Abs(known) + hn::Abs(hn::Reverse2(DF(), known)) > all(0);
}

template <const constellation& points>
void sum_blocks_of(const burst_view& burst, const smoothed* channel, block_sums* out)
{
    const DF d;
    for (size_t block = 0; block < burst.blocks; ++block) {
        Floats real = all(0), imag = real, sent = real, received = real, count = real;
        for (size_t at = block * block_floats; at < (block + 1) * block_floats;
             at += hn::Lanes(d)) {
            const Floats y = load(burst.symbols, at);
            Floats x = load(burst.known, at), power = x * x,
                   weight = load(burst.weights, at);
            const auto is_given = is_known(x);
            if (channel == nullptr) {
                weight = hn::IfThenElseZero(is_given, weight);
            } else if (!hn::AllTrue(d, is_given)) {
                const levels guess = levels_at<false, points>(burst, *channel, at);
                x = hn::IfThenElse(is_given, x, guess.mean);
                power = hn::IfThenElse(is_given, power, guess.power);
            }
            const Floats weighted = y * weight;
            real = hn::MulAdd(weighted, x, real);
            imag = hn::MulAdd(weighted, hn::Reverse2(d, x), imag);
            sent = hn::MulAdd(power, weight, sent);
            received = hn::MulAdd(weighted, y, received);
            count = count + weight;
        }
        float totals[4];
        hn::StoreU(totals_of(real, hn::OddEven(imag, hn::Neg(imag)), sent, received),
                   Quad(), totals);
        out[block] = {{totals[0], totals[1]},
                      totals[2],
                      totals[3],
                      hn::GetLane(hn::SumOfLanes(Quad(), folded(DF(), count))) / 2};
    }
}

template <const constellation& points>
void weigh_of(const burst_view& burst, const smoothed& channel, sample* means,
              sample* llr)
{
    const size_t floats = burst.blocks * block_floats;
    for (size_t at = 0; at < floats; at += hn::Lanes(DF())) {
        const levels found = levels_at<true, points>(burst, channel, at);
        const Floats known = load(burst.known, at);
        store(hn::IfThenElse(is_known(known), known, found.mean), means, at);
        for (size_t bit = 0; bit < points.axis_bits(); ++bit)
            store(found.llr[bit], llr, bit * floats + at);
    }
}

void sum_blocks(const burst_view& burst, const smoothed* channel, block_sums* out)
{
    constexpr std::array kernels{sum_blocks_of<bpsk>, sum_blocks_of<qpsk>,
                                 sum_blocks_of<qam16>, sum_blocks_of<qam64>,
                                 sum_blocks_of<qam256>};
    kernels.at(burst.bits_per_symbol / 2)(burst, channel, out);
}

void weigh(const burst_view& burst, const smoothed& channel, sample* means, sample* llr)
{
    constexpr std::array kernels{weigh_of<bpsk>, weigh_of<qpsk>, weigh_of<qam16>,
                                 weigh_of<qam64>, weigh_of<qam256>};
    kernels.at(burst.bits_per_symbol / 2)(burst, channel, means, llr);
}

} // namespace gr::prcldpc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::prcldpc::detail {

HWY_EXPORT(sum_blocks);
HWY_EXPORT(weigh);

std::vector<block_sums> expected_sums(const burst_view& burst, const smoothed* channel)
{
    std::vector<block_sums> sums(burst.blocks);
    HWY_DYNAMIC_DISPATCH(sum_blocks)(burst, channel, sums.data());
    return sums;
}

void weigh_levels(const burst_view& burst, const smoothed& channel, sample* means,
                  sample* llr)
{
    HWY_DYNAMIC_DISPATCH(weigh)(burst, channel, means, llr);
}

} // namespace gr::prcldpc::detail
#endif
