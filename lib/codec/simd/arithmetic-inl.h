// SPDX-License-Identifier: GPL-3.0-or-later
//! The two algorithms: their numbers, their scale and their rule at a check.

// Highway includes this file once for each instruction set.
#if defined(PRCLDPC_ARITHMETIC_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PRCLDPC_ARITHMETIC_INL_H
#undef PRCLDPC_ARITHMETIC_INL_H
#else
#define PRCLDPC_ARITHMETIC_INL_H
#endif

#include <gnuradio/prcldpc/decoder.h>

#include "codec/simd/beliefs-inl.h"

#include <hwy/highway.h>

#include <algorithm>

#define PRCLDPC_UNROLL _Pragma("GCC unroll 16")

HWY_BEFORE_NAMESPACE();
namespace gr::prcldpc::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/*
 * An arithmetic offers:
 *   belief                 the type of posteriors and messages
 *   steps_per_llr(typical) how to quantise a frame whose LLRs have this typical size
 *   tuning(options, steps) one byte for a lane, from how its frame was quantised
 *   (degree, in, spare, emit)
 *                          the check: from `degree` >= 2 magnitudes, it calls
 *                          emit(i, magnitude) for each edge
 *
 * What goes out of a check is zero only if an erasure came in on another edge, so a sign
 * travels along a chain of erased bits however weak it gets.
 */

//! Sum-product: a [+] b = min(a, b) - ln(1 + e^-|a - b|) + ln(1 + e^-(a + b)).
template <class D>
class sum_product
{
    using DU = hn::RebindToUnsigned<D>;
    using V = hn::Vec<DU>;

    //! The finest step at which all of the correction fits a 16-byte shuffle.
    static constexpr float unit = 6;

public:
    using belief = belief16<D>;

    sum_product(const decoder_options&, V tuning) : d_origin(tuning)
    {
        // ln(1 + e^-x) in steps, for x from 15 steps down to 0.
        alignas(16) static constexpr uint8_t table[16] = {0, 1, 1, 1, 1, 1, 1, 1,
                                                          2, 2, 2, 2, 3, 3, 4, 4};
        d_table = hn::LoadDup128(DU(), table);
    }

    //! LLRs are taken at their word unless bytes could not tell them apart.
    static float steps_per_llr(float typical)
    {
        return std::clamp(unit, 4 / typical, 56 / typical);
    }

    //! Where x = 0 lies in the table. A frame that was scaled down needs smaller
    //! corrections, so it starts at the entry nearest to ln(2) in its own steps.
    static uint8_t tuning(const decoder_options&, float steps)
    {
        constexpr float least_gain[15] = {0.12F, 0.14F, 0.17F, 0.20F, 0.23F,
                                          0.27F, 0.31F, 0.36F, 0.42F, 0.48F,
                                          0.56F, 0.64F, 0.73F, 0.83F, 0.94F};
        uint8_t origin = 15;
        while (origin > 0 && steps < unit * least_gain[origin - 1])
            --origin;
        return origin;
    }

    template <class Emit>
    HWY_INLINE void operator()(int degree, const V* in, V* before, Emit emit) const
    {
        before[1] = in[0];
        PRCLDPC_UNROLL
        for (int i = 2; i < degree; ++i)
            before[i] = box_plus(before[i - 1], in[i - 1]);
        V after = in[degree - 1];
        emit(degree - 1, before[degree - 1]);
        PRCLDPC_UNROLL
        for (int i = degree - 2; i > 0; --i) {
            emit(i, box_plus(before[i], after));
            after = box_plus(after, in[i]);
        }
        emit(0, after);
    }

private:
    HWY_INLINE V box_plus(V a, V b) const
    {
        const V low = hn::Min(a, b);
        const V at_difference = hn::SaturatedSub(d_origin, hn::Sub(hn::Max(a, b), low));
        const V at_sum = hn::SaturatedSub(hn::SaturatedSub(d_origin, b), a);
        const V result =
            hn::SaturatedSub(hn::Add(low, hn::TableLookupBytes(d_table, at_sum)),
                             hn::TableLookupBytes(d_table, at_difference));
        return hn::Max(result, hn::Min(low, hn::Set(DU(), 1)));
    }

    V d_table;
    V d_origin;
};

//! Min-sum: the least of the other magnitudes, times a scale, less an offset.
template <class D>
class min_sum
{
    using DU = hn::RebindToUnsigned<D>;
    using V = hn::Vec<DU>;

public:
    using belief = belief8<D>;

    min_sum(const decoder_options& options, V tuning) : d_offset(tuning)
    {
        // x * scale as the sum of two look-ups, one for each half of the byte.
        alignas(16) uint8_t low[16];
        alignas(16) uint8_t high[16];
        for (int i = 0; i < 16; ++i) {
            const float part = options.min_sum_scale * static_cast<float>(i);
            low[i] = rounded(part);
            high[i] = rounded(16 * part);
        }
        d_low = hn::LoadDup128(DU(), low);
        d_high = hn::LoadDup128(DU(), high);
    }

    //! Min-sum needs no true scale, so every frame gets the same room to grow.
    static float steps_per_llr(float typical) { return 8 / typical; }

    //! The offset in steps.
    static uint8_t tuning(const decoder_options& options, float steps)
    {
        return rounded(std::min(options.min_sum_offset * steps, 127.0F));
    }

    template <class Emit>
    HWY_INLINE void operator()(int degree, const V* in, V*, Emit emit) const
    {
        V least = hn::Min(in[0], in[1]);
        V second = hn::Max(in[0], in[1]);
        PRCLDPC_UNROLL
        for (int i = 2; i < degree; ++i) {
            second = hn::Min(second, hn::Max(least, in[i]));
            least = hn::Min(least, in[i]);
        }
        const V to_others = shrink(least);
        const V to_least = shrink(second);
        PRCLDPC_UNROLL
        for (int i = 0; i < degree; ++i)
            emit(i, hn::IfThenElse(hn::Eq(in[i], least), to_least, to_others));
    }

private:
    static uint8_t rounded(float positive)
    {
        return static_cast<uint8_t>((static_cast<int>(2 * positive) + 1) / 2);
    }

    HWY_INLINE V shrink(V x) const
    {
        const DU d;
        const V scaled = hn::Add(hn::TableLookupBytes(d_low, hn::And(x, hn::Set(d, 15))),
                                 hn::TableLookupBytes(d_high, hn::ShiftRight<4>(x)));
        return hn::Clamp(hn::SaturatedSub(scaled, d_offset), hn::Min(x, hn::Set(d, 1)),
                         hn::Set(d, INT8_MAX));
    }

    V d_low;
    V d_high;
    V d_offset;
};

} // namespace gr::prcldpc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
