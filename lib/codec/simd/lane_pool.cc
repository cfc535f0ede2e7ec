// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/simd/lane_pool.h"

#include "codec/simd/aligned_array.h"

#include <cstring>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/simd/lane_pool.cc"
#include <hwy/foreach_target.h>

#include "codec/simd/lone_pool-inl.h"
#include "codec/simd/overturned-inl.h"
#include "codec/simd/quantiser-inl.h"
#include "codec/simd/schedule-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::prcldpc::detail::HWY_NAMESPACE {

template <class D, template <class> class ArithmeticFor>
class pool final : public lane_pool
{
    using V = hn::Vec<D>;
    using DU = hn::RebindToUnsigned<D>;
    using Arithmetic = ArithmeticFor<D>;
    using Belief = typename Arithmetic::belief;
    static constexpr bool in_bytes = std::is_same_v<Belief, belief8<D>>;
    static constexpr size_t lanes = hn::MaxLanes(D());
    static constexpr size_t tile_bytes = tile * lanes;
    static constexpr uint64_t all_lanes = ~uint64_t{0} >> (64 - lanes);

public:
    pool(const decoder_options& options, failure_handler* handler)
        : d_options(options), d_handler(handler)
    {
    }

    void set_graph(const graph& graph) override
    {
        d_graph = &graph;
        d_ragged = false;
        d_tiles = hwy::DivCeil(graph.variables, tile);
        const size_t padded = d_tiles * tile;
        d_staging.ensure(padded * lanes);
        d_channel.ensure(padded);
        d_posterior.ensure(padded);
        d_decisions.ensure(in_bytes ? 0 : padded);
        d_previous.ensure(padded);
        d_message.ensure(graph.edges);
        d_spare.ensure(size_t{3} * graph.max_degree);
        d_message_variables = variables_of(graph.message);
        d_message_variables.resize(hwy::RoundUpTo(graph.k, tile));
    }

    void submit(const graph& code, const float* llr, size_t frames,
                const decoder_output& output, uint64_t first_frame) override
    {
        const size_t n = code.n;
        d_quantiser.set_graph(code);
        d_count_corrections |= output.corrected != nullptr;
        if (code.variables != d_graph->variables && !std::exchange(d_ragged, true)) {
            d_present.ensure(d_graph->variables);
            std::fill_n(d_present.data(), d_graph->variables, hn::Set(DU(), UINT8_MAX));
        }
        for (size_t frame = 0; frame < frames; ++frame) {
            while (d_busy == all_lanes)
                run_round(llr + frame * n, llr + frames * n);
            const size_t lane = hwy::Num0BitsBelowLS1Bit_Nonzero64(~d_busy);
            const frame_scale scale = d_quantiser.quantise<Arithmetic>(
                llr + frame * n, (frames - frame) * n,
                d_staging.data() + offset_in_tile(lane, lanes), tile_bytes);
            d_tuning[lane] = Arithmetic::tuning(d_options, scale.steps_per_llr);
            d_jobs[lane] = {
                {output, frame, code.variables, scale}, first_frame + frame, d_round};
            if (d_ragged)
                mark_present(lane, code.variables);
            d_busy |= uint64_t{1} << lane;
            d_staged |= uint64_t{1} << lane;
        }
    }

    void advance() override { run_round(nullptr, nullptr); }

    void abandon() override { d_busy = d_staged = 0; }

    void add_posteriors(size_t lane, std::vector<int>& sums) const override
    {
        for (size_t variable = 0; variable < sums.size(); ++variable)
            sums[variable] -= byte_at(decisions(), variable, lane);
    }

    bool busy() const override { return d_busy != 0; }

    uint64_t oldest_frame() const override
    {
        uint64_t oldest = UINT64_MAX;
        for (uint64_t rest = d_busy; rest != 0; rest &= rest - 1)
            oldest = std::min(oldest, d_jobs[first_lane(rest)].number);
        return oldest;
    }

private:
    struct job : frame_job {
        uint64_t number;
        uint64_t first_round;
    };

    static size_t first_lane(uint64_t set)
    {
        return hwy::Num0BitsBelowLS1Bit_Nonzero64(set);
    }

    static hn::Mask<D> mask_of(uint64_t set)
    {
        return hn::LoadMaskBits(D(), reinterpret_cast<const uint8_t*>(&set));
    }

    static uint64_t bits_of(hn::Mask<D> mask)
    {
        uint64_t set = 0;
        hn::StoreMaskBits(D(), mask, reinterpret_cast<uint8_t*>(&set));
        return set;
    }

    void run_round(const float* upcoming, const float* upcoming_end)
    {
        const D d;
        const auto running = Belief::from_bytes(hn::VecFromMask(d, mask_of(~d_staged)));
        if (d_staged != 0)
            admit(running);
        if (d_options.schedule == schedule::flooding)
            std::copy_n(d_posterior.data(), d_graph->variables, d_previous.data());
        const auto* present = d_ragged ? d_present.data() : nullptr;
        iterate(*d_graph, d_options.schedule,
                Arithmetic(d_options, hn::LoadU(DU(), d_tuning)),
                {d_posterior.data(), d_previous.data(), d_message.data(), d_spare.data(),
                 present, upcoming, upcoming_end},
                running);
        ++d_round;
        if constexpr (!in_bytes) {
            const Belief* from = d_posterior.data();
            const Belief* end = from + d_graph->variables;
            for (belief8<D>* to = d_decisions.data(); from != end; ++from, ++to)
                *to = from->saturated();
        }

        const uint64_t solved =
            d_busy & ~bits_of(present ? unsolved(d, *d_graph, decisions(), present)
                                      : unsolved(d, *d_graph, decisions()));
        const uint64_t leaving = solved | out_of_time();
        if (leaving != 0)
            retire(leaving, solved);
    }

    //! The posteriors as bytes.
    const belief8<D>* decisions() const
    {
        if constexpr (in_bytes)
            return d_posterior.data();
        else
            return d_decisions.data();
    }

    void mark_present(size_t lane, int variables)
    {
        auto* column = reinterpret_cast<uint8_t*>(d_present.data()) + lane;
        for (int variable = 0, end = d_graph->variables; variable < end; ++variable)
            column[variable * lanes] = variable < variables ? UINT8_MAX : 0;
    }

    //! Moves the staged frames into their lanes.
    void admit(const Belief running)
    {
        const D d;
        const auto staged = mask_of(d_staged);
        const int8_t* staging = d_staging.data();
        Belief* posterior = d_posterior.data();
        V* channel = d_count_corrections || d_handler ? d_channel.data() : nullptr;
        for (size_t first = 0, end = d_tiles * tile; first < end; first += tile) {
            V rows[tile];
            PRCLDPC_UNROLL
            for (size_t i = 0; i < tile; ++i)
                rows[i] = hn::Load(d, staging + (first + i) * lanes);
            transpose(d, rows);
            PRCLDPC_UNROLL
            for (size_t i = 0; i < tile; ++i) {
                const auto fresh =
                    Belief::from_bytes(hn::IfThenElseZero(staged, rows[i]));
                posterior[first + i] = (posterior[first + i] & running) ^ fresh;
                if (channel)
                    channel[first + i] =
                        hn::IfThenElse(staged, rows[i], channel[first + i]);
            }
        }
        d_staged = 0;
    }

    uint64_t out_of_time()
    {
        if (d_round < d_next_deadline)
            return 0;
        uint64_t late = 0;
        d_next_deadline = d_round + d_options.max_iterations;
        for (uint64_t rest = d_busy; rest != 0; rest &= rest - 1) {
            const size_t lane = first_lane(rest);
            const uint64_t deadline = d_jobs[lane].first_round + d_options.max_iterations;
            if (deadline <= d_round)
                late |= uint64_t{1} << lane;
            else
                d_next_deadline = std::min(d_next_deadline, deadline);
        }
        return late;
    }

    //! Writes each lane's message bits to the staging area, which admit() has emptied.
    void stage_decisions()
    {
        const D d;
        const belief8<D>* decided = decisions();
        int8_t* to = d_staging.data();
        const int* variables = d_message_variables.data();
        const int* end = variables + d_message_variables.size();
        for (; variables != end; variables += tile, to += tile_bytes) {
            V rows[tile];
            PRCLDPC_UNROLL
            for (size_t i = 0; i < tile; ++i)
                rows[i] = decided[variables[i]].value;
            transpose(d, rows);
            PRCLDPC_UNROLL
            for (size_t i = 0; i < tile; ++i)
                hn::Store(hn::BitCast(d, hn::ShiftRight<7>(hn::BitCast(DU(), rows[i]))),
                          d, to + i * lanes);
        }
    }

    void retire(uint64_t leaving, uint64_t solved)
    {
        stage_decisions();
        overturned<D> changes;
        if (d_count_corrections || (d_handler && d_handler->looks_again(*d_graph)))
            changes.measure(d_channel.data(), decisions(), d_graph->variables);

        const size_t k = d_graph->k;
        for (uint64_t rest = leaving; rest != 0; rest &= rest - 1) {
            const size_t lane = first_lane(rest);
            const job& job = d_jobs[lane];
            const int8_t* from = d_staging.data() + offset_in_tile(lane, lanes);
            uint8_t* bits = job.output.bits + job.index * k;
            for (size_t i = tile; i <= k; i += tile, from += tile_bytes, bits += tile)
                std::memcpy(bits, from, tile);
            for (size_t piece = tile / 2; piece > 0; piece /= 2) {
                if (k & piece) {
                    std::memcpy(bits, from, piece);
                    bits += piece;
                    from += piece;
                }
            }
            conclude(job,
                     {((solved >> lane) & 1) != 0,
                      static_cast<int32_t>(d_round - job.first_round),
                      changes.count[lane], changes.steps[lane]},
                     *d_graph, d_handler, d_channel.data(), decisions(), lane);
        }
        d_busy &= ~leaving;
    }

    decoder_options d_options;
    failure_handler* d_handler;
    const graph* d_graph = nullptr;
    quantiser d_quantiser;
    size_t d_tiles = 0;
    std::vector<int> d_message_variables;

    aligned_array<int8_t> d_staging;
    aligned_array<V> d_channel;
    aligned_array<hn::Vec<DU>> d_present;
    aligned_array<belief8<D>> d_decisions;
    aligned_array<Belief> d_posterior;
    aligned_array<Belief> d_previous;
    aligned_array<Belief> d_message;
    aligned_array<Belief> d_spare;

    job d_jobs[lanes] = {};
    uint8_t d_tuning[lanes] = {};
    uint64_t d_busy = 0;   //!< lanes that hold a frame
    uint64_t d_staged = 0; //!< of those, the ones whose frame is still in d_staging
    uint64_t d_round = 0;
    uint64_t d_next_deadline = 0;
    bool d_count_corrections = false;
    bool d_ragged = false; //!< whether some frames are shorter than the graph
};

template <class D>
std::unique_ptr<lane_pool> make_for(const decoder_options& options,
                                    failure_handler* handler)
{
    if (options.algorithm == algorithm::min_sum)
        return std::make_unique<pool<D, min_sum>>(options, handler);
    return std::make_unique<pool<D, sum_product>>(options, handler);
}

std::unique_ptr<lane_pool> make(const decoder_options& options, bool wide,
                                failure_handler* handler)
{
    return wide ? make_for<hn::CappedTag<int8_t, 64>>(options, handler)
                : make_for<hn::CappedTag<int8_t, narrow_lanes>>(options, handler);
}

std::unique_ptr<lone_pool> make_lone(const decoder_options& options,
                                     failure_handler* handler)
{
    if (options.algorithm == algorithm::min_sum)
        return std::make_unique<checks_in_lanes<min_sum>>(options, handler);
    return std::make_unique<checks_in_lanes<sum_product>>(options, handler);
}

} // namespace gr::prcldpc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::prcldpc::detail {

HWY_EXPORT(make);
HWY_EXPORT(make_lone);

std::unique_ptr<lone_pool> make_lone_pool(const decoder_options& options,
                                          failure_handler* handler)
{
    return HWY_DYNAMIC_DISPATCH(make_lone)(options, handler);
}

std::unique_ptr<lane_pool> make_lane_pool(const decoder_options& options, bool wide,
                                          failure_handler* handler)
{
    return HWY_DYNAMIC_DISPATCH(make)(options, wide, handler);
}

} // namespace gr::prcldpc::detail
#endif
