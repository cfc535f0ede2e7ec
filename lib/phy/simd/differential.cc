// SPDX-License-Identifier: GPL-3.0-or-later
#include "phy/simd/differential.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy/simd/differential.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::prcldpc::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using DF = hn::CappedTag<float, 16>;
using D8 = hn::CappedTag<int8_t, 64>;
using DU8 = hn::RebindToUnsigned<D8>;
using D16 = hn::CappedTag<int16_t, 32>;
using Bytes = hn::Vec<D8>;
using correlator = differential_correlator;

#define PRCLDPC_EACH(v) _Pragma("GCC unroll 4") for (size_t v = 0; v < together; ++v)

//! The vectors of positions that share one pass over the terms.
constexpr size_t together = 4;
constexpr size_t lanes = hn::MaxLanes(D8());

//! Rounded to whole numbers.
HWY_INLINE void multiply(const int16_t* real, const int16_t* imag, size_t count, int lag,
                         int8_t* out_real, int8_t* out_imag)
{
    static_assert(correlator::steps * correlator::steps == 1 << 10);
    const D16 d;
    const hn::Rebind<int8_t, D16> bytes;
    const auto half = hn::Set(d, 1 << 9);
    for (size_t i = 0; i < count; i += hn::Lanes(d)) {
        const auto a = hn::LoadU(d, real + i + lag), b = hn::LoadU(d, imag + i + lag);
        const auto c = hn::LoadU(d, real + i), s = hn::LoadU(d, imag + i);
        hn::StoreU(hn::DemoteTo(bytes, hn::ShiftRight<10>(a * c + b * s + half)), bytes,
                   out_real + i);
        hn::StoreU(hn::DemoteTo(bytes, hn::ShiftRight<10>(b * c - a * s + half)), bytes,
                   out_imag + i);
    }
}

HWY_INLINE void pair_up(int8_t* products, size_t count, size_t table_size)
{
    const D8 d;
    for (size_t i = 0; i < count; i += lanes) {
        const Bytes first = hn::LoadU(d, products + i);
        for (size_t distance = 1; distance <= correlator::farthest_pair; ++distance) {
            const Bytes second = hn::LoadU(d, products + i + distance);
            hn::StoreU(first + second, d, products + (2 * distance - 1) * table_size + i);
            hn::StoreU(first - second, d, products + 2 * distance * table_size + i);
        }
    }
}

struct sums {
    Bytes real[together], imag[together];

    HWY_INLINE void clear() { PRCLDPC_EACH(v) real[v] = imag[v] = hn::Zero(D8()); }

    HWY_INLINE void add(const int8_t* tables, size_t room, const correlator::terms& terms)
    {
        const D8 d;
        sums s = *this;
        for (const int k : terms.plus) {
            PRCLDPC_EACH(v)
            {
                const int8_t* at = tables + k + v * lanes;
                s.real[v] = hn::SaturatedAdd(s.real[v], hn::LoadU(d, at));
                s.imag[v] = hn::SaturatedAdd(s.imag[v], hn::LoadU(d, at + room));
            }
        }
        for (const int k : terms.minus) {
            PRCLDPC_EACH(v)
            {
                const int8_t* at = tables + k + v * lanes;
                s.real[v] = hn::SaturatedSub(s.real[v], hn::LoadU(d, at));
                s.imag[v] = hn::SaturatedSub(s.imag[v], hn::LoadU(d, at + room));
            }
        }
        *this = s;
    }
};

//! Each part counts as 63 at most, so that no one lag can pass for a preamble.
HWY_INLINE void add_square(Bytes real, Bytes imag, uint8_t* scores)
{
    // (4 i + 1.5)^2 in score units.
    alignas(16) static constexpr uint8_t squares[16] = {0,  0,  1,  3,  5,  7,  10, 14,
                                                        18, 22, 27, 32, 38, 45, 52, 59};
    const DU8 d;
    const auto square = [&](Bytes part) HWY_ATTR {
        const auto size = hn::ShiftRight<2>(hn::BitCast(d, hn::Abs(part)));
        return hn::TableLookupBytes(hn::LoadDup128(d, squares),
                                    hn::Min(size, hn::Set(d, 15)));
    };
    hn::StoreU(hn::SaturatedAdd(hn::LoadU(d, scores), square(real) + square(imag)), d,
               scores);
}

//! With A the sum over the real places and B over the imaginary, the two are A -+ j B.
void differential(const int16_t* real, const int16_t* imag, size_t count,
                  const correlator::pattern& pattern, size_t positions, int8_t* tables,
                  size_t room, std::array<correlator::scores, 2>& out)
{
    multiply(real, imag, count, pattern.lag, tables, tables + room);
    pair_up(tables, count, 2 * room);
    pair_up(tables + room, count, 2 * room);
    for (size_t i = 0; i < positions; i += together * lanes) {
        sums a, b;
        a.clear();
        b.clear();
        for (size_t half = 0; half < 2; ++half) {
            a.add(tables + i, room, pattern.halves[half][0]);
            b.add(tables + i, room, pattern.halves[half][1]);
            uint8_t* const upright = &out[half].upright[i];
            uint8_t* const mirrored = &out[half].mirrored[i];
            PRCLDPC_EACH(v)
            {
                add_square(hn::SaturatedAdd(a.real[v], b.imag[v]),
                           hn::SaturatedSub(a.imag[v], b.real[v]), upright + v * lanes);
                add_square(hn::SaturatedSub(a.real[v], b.imag[v]),
                           hn::SaturatedAdd(a.imag[v], b.real[v]), mirrored + v * lanes);
            }
        }
    }
}

void filter(const std::complex<float>* in, const std::vector<std::complex<float>>& taps,
            size_t count, std::complex<float>* out)
{
    const DF d;
    const auto* values = reinterpret_cast<const float*>(in);
    const auto signs = hn::OddEven(hn::Set(d, 1.0F), hn::Set(d, -1.0F));
    for (size_t i = 0; i < 2 * count; i += hn::Lanes(d)) {
        auto along = hn::Zero(d), across = hn::Zero(d);
        const float* next = values + i;
        for (const std::complex<float> tap : taps) {
            const auto value = hn::LoadU(d, next);
            along = hn::MulAdd(value, hn::Set(d, tap.real()), along);
            across = hn::MulAdd(value, hn::Set(d, tap.imag()), across);
            next -= 2;
        }
        hn::StoreU(hn::MulAdd(hn::Reverse2(d, across), signs, along), d,
                   reinterpret_cast<float*>(out) + i);
    }
}

} // namespace gr::prcldpc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::prcldpc::detail {

HWY_EXPORT(differential);
HWY_EXPORT(filter);

namespace {

using products = std::vector<std::complex<float>>;

//! Of the products from `first` to `end`, for the real ones and the imaginary.
std::array<differential_correlator::terms, 2> terms_of(const products& all, int first,
                                                       int end, int table_size)
{
    const auto kind = [&](int k) {
        return std::abs(all[k].imag()) > std::abs(all[k].real());
    };
    const auto is_negative = [&](int k) { return all[k].real() + all[k].imag() < 0; };
    std::array<differential_correlator::terms, 2> terms;
    std::vector<bool> is_taken(end);
    for (int k = first; k < end; ++k) {
        if (is_taken[k])
            continue;
        int table = 0;
        for (int other = k + 1; table == 0 && other < end &&
                                other - k <= differential_correlator::farthest_pair;
             ++other) {
            if (!is_taken[other] && kind(other) == kind(k)) {
                is_taken[other] = true;
                table = 2 * (other - k) - (is_negative(other) == is_negative(k) ? 1 : 0);
            }
        }
        auto& chosen = terms.at(kind(k) ? 1 : 0);
        (is_negative(k) ? chosen.minus : chosen.plus).push_back(table * table_size + k);
    }
    return terms;
}

} // namespace

differential_correlator::differential_correlator(const products& preamble, int lags,
                                                 size_t most_positions)
    : d_length(preamble.size()), d_room(most_positions + d_length + 64),
      d_tables(2 * d_room * tables + kernel_slack)
{
    const auto length = static_cast<int>(d_length), size = static_cast<int>(2 * d_room);
    for (int lag = 1; lag <= lags; ++lag) {
        products all;
        for (int k = 0; k + lag < length; ++k)
            all.push_back(preamble[k + lag] * std::conj(preamble[k]));
        const int middle = length / 2 - lag;
        d_patterns.push_back({lag,
                              {terms_of(all, 0, middle, size),
                               terms_of(all, middle, length - lag, size)}});
    }
}

void differential_correlator::correlate(const int16_t* real, const int16_t* imag,
                                        size_t positions, std::array<scores, 2>& out)
{
    for (scores& one : out) {
        one.upright.assign(positions + kernel_slack, 0);
        one.mirrored.assign(positions + kernel_slack, 0);
    }
    const auto kernel = HWY_DYNAMIC_DISPATCH(differential);
    for (const pattern& one : d_patterns)
        kernel(real, imag, positions + d_length, one, positions, d_tables.data(), d_room,
               out);
}

void convolve(const std::complex<float>* in, const std::vector<std::complex<float>>& taps,
              size_t count, std::complex<float>* out)
{
    HWY_DYNAMIC_DISPATCH(filter)(in, taps, count, out);
}

} // namespace gr::prcldpc::detail
#endif
