// SPDX-License-Identifier: GPL-3.0-or-later
//! Where the decisions in the lanes disagree with the channel.

// Highway includes this file once for each instruction set.
#if defined(PRCLDPC_OVERTURNED_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PRCLDPC_OVERTURNED_INL_H
#undef PRCLDPC_OVERTURNED_INL_H
#else
#define PRCLDPC_OVERTURNED_INL_H
#endif

#include "codec/rescue/failed_frame.h"
#include "codec/simd/beliefs-inl.h"

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::prcldpc::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

//! One lane of an array of byte vectors.
template <class Vector>
int byte_at(const Vector* vectors, size_t index, size_t lane)
{
    return reinterpret_cast<const int8_t*>(vectors + index)[lane];
}

template <class D>
struct overturned {
    static constexpr size_t lanes = hn::MaxLanes(D());

    int32_t count[lanes];
    uint8_t steps[lanes]; //!< the channel's support for those bits, up to 255

    void measure(const hn::Vec<D>* channel, const belief8<D>* decisions, size_t variables)
    {
        const D d;
        const hn::RebindToUnsigned<D> du;
        std::fill_n(count, lanes, 0);
        auto support = hn::Zero(du);
        for (size_t first = 0; first < variables; first += UINT8_MAX) {
            auto bits = hn::Zero(du);
            for (size_t i = first; i < std::min<size_t>(variables, first + UINT8_MAX);
                 ++i) {
                const auto differs =
                    hn::Lt(hn::Xor(channel[i], decisions[i].value), hn::Zero(d));
                const auto size =
                    hn::BitCast(du, hn::IfThenElseZero(differs, hn::Abs(channel[i])));
                support = hn::SaturatedAdd(support, size);
                bits = hn::Add(bits, hn::Min(size, hn::Set(du, 1)));
            }
            uint8_t part[lanes];
            hn::StoreU(bits, du, part);
            for (size_t lane = 0; lane < lanes; ++lane)
                count[lane] += part[lane];
        }
        hn::StoreU(support, du, steps);
    }
};

template <class Vector, class Belief>
agreement agreement_in(const Vector* channel, const Belief* decisions, int variables,
                       size_t lane)
{
    agreement fit;
    for (int variable = 0; variable < variables; ++variable) {
        const int sign = byte_at(decisions, variable, lane) >> 8;
        const int y = (byte_at(channel, variable, lane) ^ sign) - sign;
        fit.count += y != 0;
        fit.sum += y;
        fit.squares += y * y;
        fit.overturned_squares += (y * y) & (y >> 8);
    }
    return fit;
}

} // namespace gr::prcldpc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
