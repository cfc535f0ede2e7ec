// SPDX-License-Identifier: GPL-3.0-or-later
// VOLK's dot product spends longer on a call than on filters this short.
#include "phy/simd/polyphase.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "phy/simd/polyphase.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::prcldpc::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

void filter_all(filter_bank bank, const std::complex<float>* samples, double start,
                double step, size_t count, std::complex<float>* out)
{
    constexpr size_t phases = filter_bank::phases;
    const hn::CappedTag<float, 2 * filter_bank::granule / 3> d;
    constexpr size_t lanes = hn::MaxLanes(d);
    const size_t floats = 2 * static_cast<size_t>(bank.length);

    // Times count 2^-32 of a phase.
    constexpr double unit = phases * 0x1p32;
    const auto whole = static_cast<int64_t>(start);
    const auto stride = static_cast<uint64_t>(step * unit);
    auto time =
        static_cast<uint64_t>((start - static_cast<double>(whole)) * unit + 0x1p31);
    samples += whole + 1 - bank.length / 2;

    for (size_t index = 0; index < count; ++index, time += stride) {
        const auto* values =
            reinterpret_cast<const float*>(samples + (time >> 32) / phases);
        const float* taps = bank.taps + (time >> 32) % phases * floats;
        hn::Vec<decltype(d)> sums[3] = {hn::Zero(d), hn::Zero(d), hn::Zero(d)};
        for (size_t i = 0; i < floats; i += 3 * lanes)
            for (size_t part = 0; part < 3; ++part)
                sums[part] =
                    hn::MulAdd(hn::LoadU(d, values + i + part * lanes),
                               hn::LoadU(d, taps + i + part * lanes), sums[part]);
        HWY_ALIGN float parts[8] = {};
        hn::Store(hn::Add(hn::Add(sums[0], sums[1]), sums[2]), d, parts);
        const hn::FixedTag<float, 4> quad;
        hn::Store(hn::Add(hn::Load(quad, parts), hn::Load(quad, parts + 4)), quad, parts);
        out[index] = {parts[0] + parts[2], parts[1] + parts[3]};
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
