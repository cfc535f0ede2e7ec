// SPDX-License-Identifier: GPL-3.0-or-later
//! From a frame of float LLRs to the 8-bit values of the graph's variables.

// Highway includes this file once for each instruction set.
#if defined(PRCLDPC_QUANTISER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PRCLDPC_QUANTISER_INL_H
#undef PRCLDPC_QUANTISER_INL_H
#else
#define PRCLDPC_QUANTISER_INL_H
#endif

#include "codec/graph.h"
#include "codec/simd/transpose-inl.h"

#include <hwy/highway.h>

#include <algorithm>
#include <cmath>
#include <vector>

HWY_BEFORE_NAMESPACE();
namespace gr::prcldpc::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

struct frame_scale {
    float steps_per_llr;
    float typical_steps;
};

/*!
 * Each frame is measured and gets a scale of its own, so that weak and strong channels
 * both use the eight bits well. Sums are taken over integers and all else is correctly
 * rounded, so every instruction set gives the same bytes.
 *
 * A level is the top of a float's bits, which is close to its logarithm.
 */
class quantiser
{
public:
    void set_graph(const graph& graph)
    {
        d_graph = &graph;
        d_count = graph.variables;
        d_direct = graph.sent.size() == 1 && graph.n == graph.variables;
        d_values.resize(hwy::RoundUpTo(d_count, tile));
    }

    /*!
     * Writes 16 variables at every `stride` bytes of `out`. `readable` floats may be read
     * from `llr`.
     */
    template <class Arithmetic>
    HWY_INLINE frame_scale quantise(const float* llr, size_t readable, int8_t* out,
                                    size_t stride)
    {
        if (!d_direct || readable < d_values.size())
            llr = sum_copies(llr);
        int level = mean_level(llr);
        if (HWY_UNLIKELY(level < 0)) {
            llr = without_nans(llr);
            level = mean_level(llr);
            if (level < 0)
                level = robust_level();
        }
        const float steps = Arithmetic::steps_per_llr(value_of(level));
        convert(llr, steps, out, stride);
        return {steps, steps * value_of(level)};
    }

private:
    using DF = hn::CappedTag<float, tile>;
    using DI = hn::RebindToSigned<DF>;
    static constexpr size_t step = hn::MaxLanes(DF());

    static constexpr int level_shift = 18;
    static constexpr int octave = 1 << (23 - level_shift);
    static constexpr int infinite_level = 255 * octave;

    static float value_of(int level)
    {
        // Kept off the ends of the range, so that a scale is always finite.
        const int32_t bits = std::clamp(level, 8 * octave, 250 * octave) << level_shift;
        float value = 0;
        hwy::CopySameSize(&bits, &value);
        return value;
    }

    static HWY_INLINE hn::Vec<DI> levels_at(const float* llr)
    {
        return hn::ShiftRight<level_shift>(
            hn::BitCast(DI(), hn::Abs(hn::LoadU(DF(), llr))));
    }

    static HWY_INLINE hn::Vec<DF> numbers_at(const float* llr)
    {
        const auto v = hn::LoadU(DF(), llr);
        return hn::IfThenElseZero(hn::Eq(v, v), v);
    }

    //! Adds up the copies of each variable. One that was not sent stays zero.
    const float* sum_copies(const float* llr)
    {
        const DF d;
        std::fill(d_values.begin(), d_values.end(), 0.0F);
        for (const run& r : d_graph->sent) {
            const float* from = llr + r.position;
            float* to = d_values.data() + r.variable;
            const size_t length = r.length;
            size_t i = 0;
            for (; i + step <= length; i += step)
                hn::StoreU(hn::Add(hn::LoadU(d, to + i), numbers_at(from + i)), d,
                           to + i);
            for (; i < length; ++i)
                to[i] += std::isnan(from[i]) ? 0 : from[i];
        }
        return d_values.data();
    }

    //! Copies the variables to d_values, with zeros for NaN and past the last.
    const float* without_nans(const float* llr)
    {
        float* values = d_values.data();
        for (size_t i = 0; i < d_values.size(); i += step)
            hn::StoreU(numbers_at(llr + i), DF(), values + i);
        std::fill(values + d_count, values + d_values.size(), 0.0F);
        return values;
    }

    //! The geometric mean of all but the erasures, or -1 if an outlier may have bent it.
    HWY_INLINE int mean_level(const float* llr) const
    {
        const DI d;
        auto sum = hn::Zero(d);
        auto highest = hn::Zero(d);
        size_t erased = 0;
        const auto count_in = [&](hn::Vec<DI> levels) HWY_ATTR {
            sum = hn::Add(sum, levels);
            highest = hn::Max(highest, levels);
            erased += hn::CountTrue(d, hn::Eq(levels, hn::Zero(d)));
        };
        size_t i = 0;
        for (; i + step < d_count; i += step)
            count_in(levels_at(llr + i));
        count_in(hn::IfThenElseZero(hn::FirstN(d, d_count - i), levels_at(llr + i)));

        const int used = static_cast<int>(i + step - erased);
        const int mean = hn::GetLane(hn::SumOfLanes(d, sum)) / std::max(used, 1);
        const int bound = std::min(mean + 5 * octave, infinite_level);
        return hn::AllTrue(d, hn::Lt(highest, hn::Set(d, bound))) ? mean : -1;
    }

    size_t count_below(int level) const
    {
        const auto bound = hn::Set(DI(), level);
        size_t below = 0;
        for (size_t i = 0; i < d_values.size(); i += step)
            below += hn::CountTrue(DI(), hn::Lt(levels_at(&d_values[i]), bound));
        return below;
    }

    //! The level a third of the way up the finite, non-zero d_values. On a Gaussian
    //! channel that is near their geometric mean, and a few odd values cannot move it.
    int robust_level() const
    {
        const size_t erased = count_below(1);
        const size_t used = count_below(infinite_level) - erased;
        if (used == 0)
            return 130 * octave; // any ordinary size will do
        int low = 0;
        int high = infinite_level;
        while (high - low > octave / 4) {
            const int middle = (low + high) / 2;
            (count_below(middle) <= erased + used / 3 ? low : high) = middle;
        }
        return (low + high) / 2;
    }

    HWY_INLINE void convert(const float* llr, float steps, int8_t* out,
                            size_t stride) const
    {
        const DF d;
        const hn::Rebind<int8_t, DF> d8;
        const auto scale = hn::Set(d, steps);
        const auto limit = hn::Set(d, INT8_MAX);
        // Adding 1.5 * 2^23 leaves the nearest integer in the low bits of a float.
        const auto rounder = hn::Set(d, 12582912.0F);
        const float* end = llr + d_values.size();
        for (; llr != end; llr += tile, out += stride) {
            for (size_t i = 0; i < tile; i += step) {
                const auto value = hn::LoadU(d, llr + i);
                // Only an erasure becomes zero; the weakest LLR keeps its sign.
                const auto least =
                    hn::IfThenZeroElse(hn::Eq(value, hn::Zero(d)), hn::Set(d, 1));
                const auto size = hn::Clamp(hn::Mul(hn::Abs(value), scale), least, limit);
                const auto rounded = hn::Sub(rounder, hn::CopySignToAbs(size, value));
                const auto bytes =
                    hn::TruncateTo(hn::RebindToUnsigned<decltype(d8)>(),
                                   hn::BitCast(hn::RebindToUnsigned<DF>(), rounded));
                hn::StoreU(hn::BitCast(d8, bytes), d8, out + i);
            }
        }
    }

    const graph* d_graph = nullptr;
    size_t d_count = 0;
    bool d_direct = false; //!< whether a frame is just the variables in order
    std::vector<float> d_values;
};

} // namespace gr::prcldpc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
