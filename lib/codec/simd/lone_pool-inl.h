// SPDX-License-Identifier: GPL-3.0-or-later
//! One frame at a time, with a check in each lane.

// Highway includes this file once for each instruction set.
#if defined(PRCLDPC_LONE_POOL_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PRCLDPC_LONE_POOL_INL_H
#undef PRCLDPC_LONE_POOL_INL_H
#else
#define PRCLDPC_LONE_POOL_INL_H
#endif

#include "codec/layers.h"
#include "codec/simd/aligned_array.h"
#include "codec/simd/lane_pool.h"
#include "codec/simd/overturned-inl.h"
#include "codec/simd/quantiser-inl.h"
#include "codec/simd/schedule-inl.h"

#include <hwy/highway.h>

#include <cstring>

HWY_BEFORE_NAMESPACE();
namespace gr::prcldpc::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/*!
 * A layer's posteriors are copied into vectors, go through the kernels that batches use,
 * and are copied back. Which lane a check gets does not matter, so a belief is taken for
 * a plain array of numbers.
 */
template <template <class> class ArithmeticFor>
class checks_in_lanes final : public lone_pool
{
    using D = hn::CappedTag<int8_t, narrow_lanes>;
    using Arithmetic = ArithmeticFor<D>;
    using Belief = typename Arithmetic::belief;
    using Number = std::conditional_t<sizeof(Belief) == narrow_lanes, int8_t, int16_t>;
    using DN = hn::Repartition<Number, D>;

    //! So many stretches are copied in and out in the time that a vector of edges takes.
    static constexpr size_t copies_per_update = 4;

public:
    checks_in_lanes(const decoder_options& options, failure_handler* handler)
        : d_options(options), d_handler(handler)
    {
    }

    void set_graph(const graph& graph) override
    {
        d_graph = &graph;
        d_layers.arrange(graph, narrow_lanes);
        d_quantiser.set_graph(graph);
        const size_t padded = hwy::RoundUpTo(graph.variables, tile) + tile;
        d_channel.resize(padded);
        d_decisions.resize(padded);
        d_posterior.resize(padded);
        d_in_order.resize(padded);
        d_taps.resize(graph.max_degree);
    }

    size_t most_frames() const override
    {
        return d_graph->edges / (d_layers.vectors() + d_layers.list().size() +
                                 d_layers.stretches().size() / copies_per_update + 1);
    }

    void submit(const graph& code, const float* llr, size_t frames,
                const decoder_output& output, uint64_t first_frame) override
    {
        d_gathered.ensure(d_layers.most_vectors() + 1);
        d_message.ensure(d_layers.vectors());
        d_spare.ensure(size_t{3} * code.max_degree);
        for (size_t frame = 0; frame < frames; ++frame) {
            while (d_busy)
                advance();
            const frame_scale scale = d_quantiser.quantise<Arithmetic>(
                llr + frame * code.n, (frames - frame) * code.n, d_channel.data(), tile);
            Number* posterior = d_posterior.data();
            const int8_t* channel = d_channel.data();
            for (const int place : d_layers.places())
                posterior[place] = *channel++;
            d_job = {output, frame, code.variables, scale};
            d_number = first_frame + frame;
            d_iterations = 0;
            d_busy = true;
        }
    }

    void advance() override
    {
        iterate_layers();
        const bool solved = is_solved();
        if (++d_iterations == d_options.max_iterations || solved)
            retire(solved);
    }

    void abandon() override { d_busy = false; }

    void add_posteriors(size_t, std::vector<int>& sums) const override
    {
        for (size_t variable = 0; variable < sums.size(); ++variable)
            sums[variable] -= as_byte(d_posterior[d_layers.places()[variable]]);
    }

    bool busy() const override { return d_busy; }

    uint64_t oldest_frame() const override { return d_number; }

private:
    static int8_t as_byte(Number value)
    {
        if constexpr (sizeof(Number) == 1)
            return value;
        return static_cast<int8_t>(std::clamp<Number>(value, -INT8_MAX, INT8_MAX));
    }

    //! Exactly so many bytes, in two moves that may overlap.
    template <size_t size>
    static HWY_INLINE void copy_ends(uint8_t* to, const uint8_t* from, size_t bytes)
    {
        std::memcpy(to, from, size);
        std::memcpy(to + bytes - size, from + bytes - size, size);
    }

    static HWY_INLINE void copy_exactly(Number* numbers, const Number* source, int count)
    {
        auto* to = reinterpret_cast<uint8_t*>(numbers);
        const auto* from = reinterpret_cast<const uint8_t*>(source);
        size_t bytes = count * sizeof(Number);
        if (bytes >= 16) {
            for (; bytes > 32; bytes -= 16, to += 16, from += 16)
                std::memcpy(to, from, 16);
            copy_ends<16>(to, from, bytes);
        } else if (bytes >= 8) {
            copy_ends<8>(to, from, bytes);
        } else if (bytes >= 4) {
            copy_ends<4>(to, from, bytes);
        } else if (bytes >= 2) {
            copy_ends<2>(to, from, bytes);
        } else {
            *to = *from;
        }
    }

    //! Slots are filled in order, so what spills past a stretch does no harm.
    HWY_INLINE void gather(const layers::stretch* next, int count)
    {
        auto* const slots = reinterpret_cast<Number*>(d_gathered.data());
        const Number* const posterior = d_posterior.data();
        for (const layers::stretch* end = next + count; next != end; ++next) {
            const layers::stretch one = *next;
            int i = 0;
            do
                std::memcpy(slots + one.slot + i, posterior + one.place + i,
                            sizeof(Belief));
            while ((i += narrow_lanes) < one.length);
        }
    }

    void iterate_layers()
    {
        const Arithmetic rule(
            d_options, hn::Set(hn::RebindToUnsigned<D>(),
                               Arithmetic::tuning(d_options, d_job.scale.steps_per_llr)));
        const auto running = Belief::from_bytes(hn::Set(D(), d_iterations > 0 ? -1 : 0));
        workspace<Belief> at{
            d_gathered.data(), d_gathered.data(), d_message.data(), d_spare.data(),
            nullptr,           nullptr,           nullptr};
        const auto* const slots = reinterpret_cast<const Number*>(d_gathered.data());
        Number* const posterior = d_posterior.data();
        int* const taps = d_taps.data();
        const layers::stretch* next = d_layers.stretches().data();
        for (const layers::layer layer : d_layers.list()) {
            gather(next, layer.stretches);
            for (int i = 0; i < layer.degree; ++i)
                taps[i] = i * layer.vectors;
            layered_update<Arithmetic, Belief>(layer.degree)(
                rule, taps, {0, layer.degree, layer.vectors, {}}, at, running);
            for (const auto* end = next + layer.stretches; next != end; ++next)
                copy_exactly(posterior + next->place, slots + next->slot, next->length);
        }
    }

    //! Whether all checks hold and no variable is still an erasure.
    bool is_solved()
    {
        const DN d;
        const auto lanes = static_cast<int>(hn::Lanes(d));
        const auto any_among = [&](int count, hn::Mask<DN> mask) HWY_ATTR {
            return !hn::AllFalse(d, count < lanes ? hn::And(mask, hn::FirstN(d, count))
                                                  : mask);
        };
        const auto* const slots = reinterpret_cast<const Number*>(d_gathered.data());
        const layers::stretch* next = d_layers.stretches().data();
        for (const layers::layer layer : d_layers.list()) {
            gather(next, layer.stretches);
            next += layer.stretches;
            for (int check = 0; check < layer.checks; check += lanes) {
                auto parity = hn::Zero(d);
                const Number* edge = slots + check;
                for (int i = 0; i < layer.degree;
                     ++i, edge += layer.vectors * narrow_lanes)
                    parity = hn::Xor(parity, hn::Load(d, edge));
                if (any_among(layer.checks - check, hn::Lt(parity, hn::Zero(d))))
                    return false;
            }
        }
        for (int first = 0; first < d_graph->variables; first += lanes)
            if (any_among(d_graph->variables - first,
                          hn::Eq(hn::LoadU(d, &d_posterior[first]), hn::Zero(d))))
                return false;
        return true;
    }

    void retire(bool solved)
    {
        const int variables = d_job.variables;
        const int* places = d_layers.places().data();
        const Number* posterior = d_posterior.data();
        Number* HWY_RESTRICT in_order = d_in_order.data();
        for (int i = 0; i < variables; ++i)
            in_order[i] = posterior[places[i]];
        const int8_t* channel = d_channel.data();
        int8_t* HWY_RESTRICT decisions = d_decisions.data();
        int32_t overturned = 0, steps = 0;
        for (int i = 0; i < variables; ++i) {
            decisions[i] = as_byte(in_order[i]);
            const int support =
                (channel[i] ^ decisions[i]) < 0 ? std::abs(channel[i]) : 0;
            overturned += support != 0;
            steps += support;
        }
        uint8_t* bits = d_job.output.bits + d_job.index * d_graph->k;
        for (const run r : d_graph->message)
            for (int i = 0; i < r.length; ++i)
                bits[r.position + i] = decisions[r.variable + i] < 0;
        conclude(d_job, {solved, d_iterations, overturned, std::min(steps, UINT8_MAX)},
                 *d_graph, d_handler, channel, decisions, 0);
        d_busy = false;
    }

    decoder_options d_options;
    failure_handler* d_handler;
    const graph* d_graph = nullptr;
    layers d_layers;
    quantiser d_quantiser;

    std::vector<int8_t> d_channel, d_decisions;
    std::vector<Number> d_posterior, d_in_order;
    std::vector<int> d_taps;
    aligned_array<Belief> d_gathered, d_message, d_spare;

    frame_job d_job{};
    uint64_t d_number = 0;
    int d_iterations = 0;
    bool d_busy = false;
};

} // namespace gr::prcldpc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
