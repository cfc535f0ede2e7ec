// SPDX-License-Identifier: GPL-3.0-or-later
/*!
 * Box-Muller on 16 streams of xoshiro128++ (Blackman and Vigna). Library generators are
 * slower than the decoder, and library logarithms and sines differ between processors.
 */
#include "codec/simd/gaussian.h"

#include <algorithm>
#include <initializer_list>
#include <random>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/simd/gaussian.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::prcldpc::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr size_t streams = 16;
using DF = hn::CappedTag<float, streams>;
using DU = hn::RebindToUnsigned<DF>;
using DI = hn::RebindToSigned<DF>;
using Floats = hn::Vec<DF>;
using Words = hn::Vec<DU>;

HWY_INLINE Words next_random(Words (&s)[4])
{
    const Words result = hn::Add(hn::RotateRight<25>(hn::Add(s[0], s[3])), s[0]);
    const Words shifted = hn::ShiftLeft<9>(s[1]);
    s[2] = hn::Xor(s[2], s[0]);
    s[3] = hn::Xor(s[3], s[1]);
    s[1] = hn::Xor(s[1], s[2]);
    s[0] = hn::Xor(s[0], s[3]);
    s[2] = hn::Xor(s[2], shifted);
    s[3] = hn::RotateRight<21>(s[3]);
    return result;
}

//! Coefficients from the highest power down.
HWY_INLINE Floats polynomial(Floats x, std::initializer_list<float> coefficients)
{
    Floats sum = hn::Set(DF(), *coefficients.begin());
    for (const float* c = coefficients.begin() + 1; c != coefficients.end(); ++c)
        sum = hn::Add(hn::Mul(sum, x), hn::Set(DF(), *c));
    return sum;
}

//! sqrt(-2 ln u) for u uniform in (0, 1].
HWY_INLINE Floats radius(Words random)
{
    const DF d;
    const auto odd = hn::Or(hn::ShiftRight<1>(random), hn::Set(DU(), 1));
    const auto bits = hn::BitCast(DI(), hn::ConvertTo(d, hn::BitCast(DI(), odd)));
    // 2^31 u = m 2^e with m near 1, and ln m = 2 atanh((m - 1) / (m + 1)).
    const auto e = hn::ShiftRight<23>(hn::Sub(bits, hn::Set(DI(), 0x3F3504F3)));
    const Floats m = hn::BitCast(d, hn::Sub(bits, hn::ShiftLeft<23>(e)));
    const Floats z = hn::Div(hn::Sub(m, hn::Set(d, 1)), hn::Add(m, hn::Set(d, 1)));
    const Floats twice_log_m =
        hn::Mul(z, polynomial(hn::Mul(z, z), {4.0F / 7, 4.0F / 5, 4.0F / 3, 4}));
    const Floats octaves = hn::ConvertTo(d, hn::Sub(hn::Set(DI(), 31), e));
    return hn::Sqrt(
        hn::Abs(hn::Sub(hn::Mul(octaves, hn::Set(d, 1.38629436F)), twice_log_m)));
}

//! Two independent unit Gaussians in each lane.
HWY_INLINE void gaussians(Words (&state)[4], Floats (&pair)[2])
{
    const DF d;
    const Words random = next_random(state);
    // An angle within a quarter turn of 0; the lowest bit picks the half of the circle.
    const Floats angle = hn::Mul(hn::ConvertTo(d, hn::BitCast(DI(), random)),
                                 hn::Set(d, 1.57079633F * 0x1p-31F));
    const Floats square = hn::Mul(angle, angle);
    const Floats r =
        hn::Xor(radius(next_random(state)), hn::BitCast(d, hn::ShiftLeft<31>(random)));
    pair[0] = hn::Mul(r, polynomial(square, {-1.0F / 3628800, 1.0F / 40320, -1.0F / 720,
                                             1.0F / 24, -0.5F, 1}));
    pair[1] = hn::Mul(hn::Mul(r, angle),
                      polynomial(square, {-1.0F / 39916800, 1.0F / 362880, -1.0F / 5040,
                                          1.0F / 120, -1.0F / 6, 1}));
}

void fill(const uint8_t* bits, size_t count, float amplitude, float sigma, uint64_t seed,
          float* out)
{
    const DF d;
    constexpr size_t lanes = hn::MaxLanes(d);
    constexpr size_t group = 2 * streams;
    uint32_t seeds[4 * streams];
    std::seed_seq({static_cast<uint32_t>(seed), static_cast<uint32_t>(seed >> 32)})
        .generate(seeds, seeds + 4 * streams);
    Words state[streams / lanes][4];
    for (size_t lane = 0; lane < streams; lane += lanes)
        for (size_t i = 0; i < 4; ++i)
            state[lane / lanes][i] = hn::LoadU(DU(), seeds + i * streams + lane);

    const auto fill_group = [&](const uint8_t* from, float* to) HWY_ATTR {
        for (size_t lane = 0; lane < streams; lane += lanes) {
            Floats noise[2];
            gaussians(state[lane / lanes], noise);
            for (size_t half = 0; half < 2; ++half) {
                const size_t at = half * streams + lane;
                const auto bit =
                    hn::PromoteTo(DU(), hn::LoadU(hn::Rebind<uint8_t, DU>(), from + at));
                const Floats signal = hn::Xor(hn::Set(d, -amplitude),
                                              hn::BitCast(d, hn::ShiftLeft<31>(bit)));
                hn::StoreU(hn::Add(signal, hn::Mul(noise[half], hn::Set(d, sigma))), d,
                           to + at);
            }
        }
    };
    size_t done = 0;
    for (; done + group <= count; done += group)
        fill_group(bits + done, out + done);
    uint8_t last_bits[group] = {};
    float last[group];
    std::copy(bits + done, bits + count, last_bits);
    fill_group(last_bits, last);
    std::copy_n(last, count - done, out + done);
}

} // namespace gr::prcldpc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::prcldpc::detail {

HWY_EXPORT(fill);

void bpsk_in_noise(const uint8_t* bits, size_t count, float amplitude, float sigma,
                   uint64_t seed, float* out)
{
    HWY_DYNAMIC_DISPATCH(fill)(bits, count, amplitude, sigma, seed, out);
}

} // namespace gr::prcldpc::detail
#endif
