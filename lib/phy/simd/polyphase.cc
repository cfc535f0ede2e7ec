// SPDX-License-Identifier: GPL-3.0-or-later
// VOLK's dot product spends longer on a call than on filters this short.
#include "phy/simd/polyphase.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy/simd/polyphase.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::prcldpc::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using D = hn::CappedTag<float, 2 * filter_bank::granule / 3>;
using Quad = hn::FixedTag<float, 4>;
constexpr size_t lanes = hn::MaxLanes(D());

//! The sums of I and of Q, in each of two vectors.
template <class V>
HWY_INLINE hn::Vec<Quad> totals(V first, V second)
{
    const auto folded = [](auto sums) HWY_ATTR {
        if constexpr (lanes == 4)
            return sums;
        else
            return hn::Add(hn::LowerHalf(Quad(), sums), hn::UpperHalf(Quad(), sums));
    };
    const auto a = folded(first), b = folded(second);
    return hn::Add(hn::ConcatLowerLower(Quad(), b, a),
                   hn::ConcatUpperUpper(Quad(), b, a));
}

//! Four outputs, whose sums do not wait for each other. Mostly they share their taps.
template <bool same_taps>
HWY_INLINE void filter_four(const float* const (&values)[4],
                            const float* const (&taps)[4], size_t floats, float* out)
{
    const D d;
    hn::Vec<D> sums[4] = {hn::Zero(d), hn::Zero(d), hn::Zero(d), hn::Zero(d)};
    for (size_t first = 0; first < floats; first += 3 * lanes) {
        _Pragma("GCC unroll 3") for (size_t i = first; i < first + 3 * lanes; i += lanes)
        {
            _Pragma("GCC unroll 4") for (size_t j = 0; j < 4; ++j) sums[j] =
                hn::MulAdd(hn::LoadU(d, values[j] + i),
                           hn::LoadU(d, taps[same_taps ? 0 : j] + i), sums[j]);
        }
    }
    hn::StoreU(totals(sums[0], sums[1]), Quad(), out);
    hn::StoreU(totals(sums[2], sums[3]), Quad(), out + 4);
}

void filter_all(filter_bank bank, const std::complex<float>* samples, double start,
                double step, size_t count, std::complex<float>* out)
{
    constexpr size_t phases = filter_bank::phases;
    const size_t floats = 2 * static_cast<size_t>(bank.length);

    // Times count 2^-32 of a phase.
    constexpr double unit = phases * 0x1p32;
    const auto whole = static_cast<int64_t>(start);
    const auto stride = static_cast<uint64_t>(step * unit);
    auto time =
        static_cast<uint64_t>((start - static_cast<double>(whole)) * unit + 0x1p31);
    samples += whole + 1 - bank.length / 2;

    for (size_t index = 0; index < count; index += 4, time += 4 * stride) {
        const size_t left = count - index;
        const float *values[4], *taps[4];
        _Pragma("GCC unroll 4") for (size_t j = 0; j < 4; ++j)
        {
            const uint64_t at = (time + (j < left ? j : 0) * stride) >> 32;
            values[j] = reinterpret_cast<const float*>(samples + at / phases);
            taps[j] = bank.taps + at % phases * floats;
        }
        std::complex<float> last[4];
        auto* const four = reinterpret_cast<float*>(left < 4 ? last : out + index);
        if (taps[0] == taps[1] && taps[0] == taps[2] && taps[0] == taps[3])
            filter_four<true>(values, taps, floats, four);
        else
            filter_four<false>(values, taps, floats, four);
        if (left < 4)
            std::copy_n(last, left, out + index);
    }
}

} // namespace gr::prcldpc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::prcldpc::detail {

HWY_EXPORT(filter_all);

void filter_at(filter_bank bank, const std::complex<float>* samples, double start,
               double step, size_t count, std::complex<float>* out)
{
    // A piece at a time, so that the kernel's clock cannot overflow.
    constexpr size_t piece = 1 << 16;
    const auto kernel = HWY_DYNAMIC_DISPATCH(filter_all);
    for (size_t done = 0; done < count; done += piece)
        kernel(bank, samples, start + static_cast<double>(done) * step, step,
               HWY_MIN(piece, count - done), out + done);
}

} // namespace gr::prcldpc::detail
#endif
