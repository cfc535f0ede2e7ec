// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/simd/soft_levels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy/simd/soft_levels.cc"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::prcldpc::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using DF = hn::CappedTag<float, 2 * block_symbols>;
using Floats = hn::Vec<DF>;

HWY_INLINE Floats all(float value) { return hn::Set(DF(), value); }

//! exp(-x) for x >= 0. The floor keeps its cube from going subnormal.
HWY_INLINE Floats falling(Floats x)
{
    return hn::Exp(DF(), hn::Neg(hn::Min(x, all(20))));
}

//! `slope` is 2 Re(conj(gain) y) / noise.
HWY_INLINE void two_levels(Floats slope, Floats level, soft_levels& out, size_t at)
{
    const Floats llr = all(2) * level * slope;
    const Floats odds = falling(hn::Abs(llr));
    hn::StoreU(hn::CopySign(level * (all(1) - odds) / (all(1) + odds), llr), DF(),
               out.mean + at);
    hn::StoreU(level * level, DF(), out.power + at);
    hn::StoreU(llr, DF(), out.llr[0] + at);
}

//! `snr` is |gain|^2 / noise.
HWY_INLINE void four_levels(Floats slope, float snr, bool with_llr, soft_levels& out,
                            size_t at)
{
    const DF d;
    const Floats one = all(1), unit = all(0.31622777F), cost = all(0.8F * snr);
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
    hn::StoreU(hn::CopySign(size * share, slope), d, out.mean + at);
    hn::StoreU((all(0.1F) * inners + all(0.9F) * outers) * share, d, out.power + at);
    if (!with_llr)
        return;
    const Floats sign = s + hn::Max(lead, all(0)) +
                        hn::Log(d, (inner + outer) / (one + falling(s + cost)));
    hn::StoreU(hn::CopySign(sign, slope), d, out.llr[0] + at);
    hn::StoreU(hn::Log(d, (one + mirror) / (one + cube)) - lead, d, out.llr[1] + at);
}

void weigh(const std::complex<float>* symbols, std::complex<float> gain, float noise,
           int bits_per_symbol, bool with_llr, soft_levels& out)
{
    const DF d;
    const Floats along = all(2 * gain.real() / noise);
    const Floats across =
        hn::OddEven(all(-2 * gain.imag() / noise), all(2 * gain.imag() / noise));
    const Floats level =
        bits_per_symbol == 1 ? hn::OddEven(all(0), all(1)) : all(0.70710678F);
    for (size_t at = 0; at < 2 * block_symbols; at += hn::Lanes(d)) {
        const Floats y = hn::LoadU(d, reinterpret_cast<const float*>(symbols) + at);
        const Floats slope = y * along + hn::Reverse2(d, y) * across;
        if (bits_per_symbol == 4)
            four_levels(slope, std::norm(gain) / noise, with_llr, out, at);
        else
            two_levels(slope, level, out, at);
    }
}

} // namespace gr::prcldpc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::prcldpc::detail {

HWY_EXPORT(weigh);

void weigh_levels(const std::complex<float>* symbols, std::complex<float> gain,
                  float noise, int bits_per_symbol, bool with_llr, soft_levels& out)
{
    HWY_DYNAMIC_DISPATCH(weigh)(symbols, gain, noise, bits_per_symbol, with_llr, out);
}

} // namespace gr::prcldpc::detail
#endif
