// SPDX-License-Identifier: GPL-3.0-or-later
//! Where the decisions disagree with the channel, and what follows for a finished frame.

// Highway includes this file once for each instruction set.
#if defined(PRCLDPC_OVERTURNED_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PRCLDPC_OVERTURNED_INL_H
#undef PRCLDPC_OVERTURNED_INL_H
#else
#define PRCLDPC_OVERTURNED_INL_H
#endif

#include <gnuradio/prcldpc/decoder.h>

#include "codec/rescue/failed_frame.h"
#include "codec/simd/beliefs-inl.h"
#include "codec/simd/quantiser-inl.h"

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

    int32_t count[lanes] = {};
    uint8_t steps[lanes] = {}; //!< the channel's support for those bits, up to 255

    void measure(const hn::Vec<D>* channel, const belief8<D>* decisions, size_t variables)
    {
        const D d;
        const hn::RebindToUnsigned<D> du;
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

struct frame_job {
    decoder_output output;
    size_t index; //!< in `output`
    int variables;
    frame_scale scale;
};

//! How belief propagation left a frame.
struct outcome {
    bool ok;
    int32_t iterations;
    int32_t overturned;
    int overturned_steps;
};

//! Gives a frame to the handler, and writes out what that makes of it.
template <class Vector, class Belief>
HWY_NOINLINE void hand_over(const frame_job& job, outcome& result, const graph& host,
                            failure_handler& handler, const Vector* channel,
                            const Belief* decisions, size_t lane)
{
    failed_frame frame{&host, std::vector<int>(job.variables), job.scale.steps_per_llr,
                       word(job.variables), result.ok};
    for (int variable = 0; variable < job.variables; ++variable) {
        frame.channel[variable] = -byte_at(channel, variable, lane);
        frame.decided[variable] = byte_at(decisions, variable, lane) < 0;
    }
    result.ok = handler.rescue(frame);
    result.overturned = frame.overturned();
    for (const run& r : host.message)
        std::copy_n(&frame.decided[r.variable], r.length,
                    job.output.bits + job.index * host.k + r.position);
}

//! For a frame whose message bits are written. It is rescued if need be.
template <class Vector, class Belief>
HWY_INLINE void conclude(const frame_job& job, outcome result, const graph& host,
                         failure_handler* handler, const Vector* channel,
                         const Belief* decisions, size_t lane)
{
    // A wrong codeword takes a few iterations to reach and overturns several good bits.
    // That clears most frames at no cost.
    const auto in_doubt = [&] {
        return result.iterations >= 3 &&
               static_cast<float>(result.overturned_steps) >=
                   std::min(5.5F * job.scale.typical_steps, 255.0F) &&
               handler->looks_again(host) &&
               handler->doubts(agreement_in(channel, decisions, job.variables, lane));
    };
    if (handler && (!result.ok || in_doubt()))
        hand_over(job, result, host, *handler, channel, decisions, lane);
    if (job.output.ok)
        job.output.ok[job.index] = result.ok;
    if (job.output.iterations)
        job.output.iterations[job.index] = result.iterations;
    if (job.output.corrected)
        job.output.corrected[job.index] = result.ok ? result.overturned : 0;
}

} // namespace gr::prcldpc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
