// SPDX-License-Identifier: GPL-3.0-or-later
//! One iteration of belief propagation over a graph, in any arithmetic.

// Highway includes this file once for each instruction set.
#if defined(PRCLDPC_SCHEDULE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PRCLDPC_SCHEDULE_INL_H
#undef PRCLDPC_SCHEDULE_INL_H
#else
#define PRCLDPC_SCHEDULE_INL_H
#endif

#include "codec/graph.h"
#include "codec/simd/arithmetic-inl.h"

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::prcldpc::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

//! The memory of an iteration.
template <class Belief>
struct workspace {
    Belief* posterior;
    const Belief* previous; //!< for flooding: the posteriors as the iteration began
    Belief* message;        //!< from checks to variables, in the order of the checks
    Belief* spare;          //!< three for each edge of the largest check

    //! All ones in the lanes whose frame has this variable. Null if all frames have all.
    const typename Belief::magnitudes* present;

    //! LLRs that are needed next. Fetching them here hides the wait for main memory.
    const float* upcoming;
    const float* upcoming_end;
};

/*!
 * Updates the checks of one band. Degree is the band's, or 0 if known only at run time.
 * Where `running` is zero a lane holds a new frame, whose old messages do not count.
 */
template <int Degree, bool Flooding, class Arithmetic, class Belief>
HWY_NOINLINE void update_band(const Arithmetic& shared_rule, const int* taps,
                              graph::band band, workspace<Belief>& shared_workspace,
                              const Belief& running_lanes)
{
    using Size = typename Belief::magnitudes;
    const int degree = Degree > 0 ? Degree : band.degree;

    // Local copies can stay in registers: vector stores may alias anything else.
    const Arithmetic rule = shared_rule;
    const Belief running = running_lanes;
    workspace<Belief> at = shared_workspace;
    constexpr int held = std::max(Degree, 1);
    Belief held_extrinsic[held];
    Size held_size[held];
    Size held_spare[held];
    size_t held_tap[held];
    std::copy_n(taps, Degree, held_tap);
    const auto tap = [&](int i) -> size_t { return Degree > 0 ? held_tap[i] : taps[i]; };
    Belief* extrinsic = Degree > 0 ? held_extrinsic : at.spare;
    Size* size = Degree > 0 ? held_size : reinterpret_cast<Size*>(at.spare + degree);
    Size* spare = Degree > 0 ? held_spare : size + degree;

    const check_order order = Flooding ? check_order() : band.order;
    for (int left = band.checks, phase = 0, check = 0; left > 0;
         --left, check += order.stride) {
        while (HWY_UNLIKELY(check >= band.checks))
            check = phase = order.after(phase);
        Belief* const posterior = at.posterior + check;
        const Belief* const earlier = Flooding ? at.previous + check : posterior;
        const auto without_own = [&](const Belief* beliefs, int i) HWY_ATTR {
            return beliefs[tap(i)] - (at.message[i] & running);
        };
        Belief parity = running ^ running;
        PRCLDPC_UNROLL
        for (int i = 0; i < degree; ++i) {
            extrinsic[i] = without_own(earlier, i);
            size[i] = extrinsic[i].magnitude();
            parity = parity ^ extrinsic[i];
        }
        const auto emit = [&](int i, Size magnitude) HWY_ATTR {
            if (Degree == 0 && at.present) // a check counts if its last variable does
                magnitude = hn::And(magnitude, at.present[taps[degree - 1] + check]);
            Belief message = (parity ^ extrinsic[i]).sign_onto(magnitude);
            const Belief rest = Flooding ? without_own(posterior, i) : extrinsic[i];
            posterior[tap(i)] = rest.absorb(message);
            at.message[i] = message;
        };
        if (Degree == 0 && degree == 1) // the only variable is surely 0
            emit(0, hn::Set(hn::DFromV<Size>(), INT8_MAX));
        else
            rule(degree, size, spare, emit);
        constexpr int lines = sizeof(Size) / 16 + 1;
        constexpr int floats_per_line = 16;
        if (at.upcoming_end - at.upcoming >= lines * floats_per_line) {
            PRCLDPC_UNROLL
            for (int line = 0; line < lines; ++line, at.upcoming += floats_per_line)
                __builtin_prefetch(at.upcoming, 0, 2);
        }
        at.message += degree;
    }
    shared_workspace.message = at.message;
    shared_workspace.upcoming = at.upcoming;
}

template <class Arithmetic, class Belief, int... Degrees>
auto unrolled_among(int degree)
{
    auto update = update_band<0, false, Arithmetic, Belief>;
    if constexpr (HWY_TARGET != HWY_EMU128)
        ((update = degree == Degrees ? update_band<Degrees, false, Arithmetic, Belief>
                                     : update),
         ...);
    return update;
}

template <class Arithmetic, class Belief>
auto layered_update(int degree)
{
    return unrolled_among<Arithmetic, Belief, 3, 4, 5, 6, 7, 8, 9, 10, 11, 13>(degree);
}

template <class Arithmetic, class Belief>
void iterate(const graph& graph, schedule order, const Arithmetic& rule,
             workspace<Belief> at, const Belief& running)
{
    for (const graph::band& band : graph.bands) {
        const auto update =
            order == schedule::flooding
                ? update_band<0, true, Arithmetic, Belief>
                : layered_update<Arithmetic, Belief>(at.present ? 0 : band.degree);
        update(rule, &graph.taps[band.first_tap], band, at, running);
    }
}

//! Negative in the lanes where one of `Checks` consecutive checks fails.
template <int Checks, class Belief>
HWY_INLINE Belief any_fails(const Belief* posterior, const int* taps, int degree)
{
    Belief parity[Checks];
    PRCLDPC_UNROLL
    for (int j = 0; j < Checks; ++j)
        parity[j] = posterior[taps[0] + j];
    for (int i = 1; i < degree; ++i) {
        const Belief* variable = posterior + taps[i];
        PRCLDPC_UNROLL
        for (int j = 0; j < Checks; ++j)
            parity[j] = parity[j] ^ variable[j];
    }
    PRCLDPC_UNROLL
    for (int j = 1; j < Checks; ++j)
        parity[0] = parity[0] | parity[j];
    return parity[0];
}

//! The lanes in which a check fails or a variable is still an erasure.
template <class D>
hn::Mask<D> unsolved(D d, const graph& graph, const belief8<D>* decisions)
{
    auto failed = belief8<D>::from_bytes(hn::Zero(d));
    for (const graph::band& band : graph.bands) {
        const int* taps = &graph.taps[band.first_tap];
        int check = 0;
        for (; check + 8 <= band.checks; check += 8)
            failed = failed | any_fails<8>(decisions + check, taps, band.degree);
        for (; check < band.checks; ++check)
            failed = failed | any_fails<1>(decisions + check, taps, band.degree);
    }
    const hn::RebindToUnsigned<D> du;
    auto lowest = hn::Set(du, 1);
    for (int variable = 0; variable < graph.variables; ++variable)
        lowest = hn::Min(lowest, hn::BitCast(du, decisions[variable].value));
    return hn::Or(hn::Lt(failed.value, hn::Zero(d)),
                  hn::Eq(hn::BitCast(d, lowest), hn::Zero(d)));
}

//! The same where frames differ in length.
template <class D>
hn::Mask<D> unsolved(D d, const graph& graph, const belief8<D>* decisions,
                     const typename belief8<D>::magnitudes* present)
{
    auto failed = hn::Zero(d);
    for (const graph::band& band : graph.bands) {
        const int* taps = &graph.taps[band.first_tap];
        for (int check = 0; check < band.checks; ++check)
            failed = hn::OrAnd(failed,
                               any_fails<1>(decisions + check, taps, band.degree).value,
                               hn::BitCast(d, present[taps[band.degree - 1] + check]));
    }
    for (int variable = 0; variable < graph.variables; ++variable)
        failed = hn::OrAnd(
            failed, hn::VecFromMask(d, hn::Eq(decisions[variable].value, hn::Zero(d))),
            hn::BitCast(d, present[variable]));
    return hn::Lt(failed, hn::Zero(d));
}

} // namespace gr::prcldpc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
