// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/rescue/rescuer.h"

#include "codec/rescue/acceptance.h"
#include "codec/rescue/near_codewords.h"
#include "codec/rescue/osd.h"

#include <climits>

namespace gr::prcldpc::detail {
namespace {

constexpr int flip_iterations = 20;

//! A stuck decoder oscillates, so its posteriors rank the bits better when summed.
constexpr int summed_iterations = 20;

//! Many good frames get a second look, so it has to be brief.
constexpr int second_look_order = 2;

decoder_options without_limit(decoder_options options)
{
    options.schedule = schedule::layered;
    options.max_iterations = INT_MAX;
    return options;
}

} // namespace

rescuer::rescuer(const decoder_options& options)
    : d_options(options), d_pool(make_lane_pool(without_limit(options), false, nullptr))
{
}

bool rescuer::doubts(const agreement& fit) const
{
    return surprise(fit) > (d_options.rescue == rescue::osd ? 0.5 : 2);
}

bool rescuer::rescue(failed_frame& frame)
{
    // With more erasures than parity bits, many codewords fit equally well.
    const auto heard =
        frame.channel.size() - std::count(frame.channel.begin(), frame.channel.end(), 0);
    if (!frame.converged && heard < static_cast<size_t>(frame.host->k))
        return false;

    load(frame);
    int cost = frame.converged ? frame.cost_of(frame.decided) : INT_MAX;
    const auto prefer = [&](std::optional<word> found) {
        if (found && frame.cost_of(*found) < cost) {
            frame.decided = std::move(*found);
            cost = frame.cost_of(frame.decided);
        }
    };
    prefer(flip(frame));
    if (d_options.rescue != rescue::osd || d_graph.variables > max_osd_variables)
        return cost != INT_MAX;

    if (frame.converged) {
        prefer(ordered_statistics(d_graph, frame, frame.channel,
                                  std::min(d_options.osd_order, second_look_order),
                                  cost));
        return true;
    }
    prefer(
        ordered_statistics(d_graph, frame, summed_beliefs(), d_options.osd_order, cost));
    return beats_chance(frame.channel, cost, d_k);
}

void rescuer::load(const failed_frame& frame)
{
    const int variables = static_cast<int>(frame.channel.size());
    d_graph = prefix_of(*frame.host, variables);
    d_k = d_graph.k;
    d_graph.n = d_graph.k = variables;
    d_graph.sent = d_graph.message = {{0, 0, variables}};
    d_pool->set_graph(d_graph);
    d_llr.resize(variables);
    for (int i = 0; i < variables; ++i)
        d_llr[i] = static_cast<float>(frame.channel[i]) / frame.steps_per_llr;
}

//! Pins one near-codeword in each lane, and runs again until a lane finds a codeword.
std::optional<word> rescuer::flip(const failed_frame& frame)
{
    const size_t size = d_llr.size();
    const float pinned = 127 / frame.steps_per_llr;
    // The narrow pool has the same lanes on every processor, so the results agree.
    const auto patterns = likely_near_codewords(d_graph, frame, narrow_lanes);
    const size_t count = patterns.size();
    std::vector<float> llr;
    llr.reserve(count * size);
    for (size_t lane = 0; lane < count; ++lane) {
        llr.insert(llr.end(), d_llr.begin(), d_llr.end());
        for (const int variable : patterns[lane])
            if (frame.channel[variable] !=
                0) // pinning an erasure would pass off a guess as known
                llr[lane * size + variable] = frame.decided[variable] ? -pinned : pinned;
    }

    word words(count * size);
    uint8_t ok[narrow_lanes] = {};
    d_pool->submit(d_graph, llr.data(), count, {words.data(), ok}, 0);
    for (int i = 0;
         i < flip_iterations && d_pool->busy() && std::count(ok, ok + count, 1) == 0; ++i)
        d_pool->advance();
    d_pool->abandon();

    std::optional<word> best;
    for (size_t lane = 0; lane < count; ++lane) {
        word found(&words[lane * size], &words[lane * size] + size);
        if (ok[lane] && (!best || frame.cost_of(found) < frame.cost_of(*best)))
            best = std::move(found);
    }
    return best;
}

std::vector<int> rescuer::summed_beliefs()
{
    std::vector<int> sums(d_llr.size());
    word unused(d_llr.size());
    d_pool->submit(d_graph, d_llr.data(), 1, {unused.data()}, 0);
    for (int i = 0; i < summed_iterations && d_pool->busy(); ++i) {
        d_pool->advance();
        d_pool->add_posteriors(0, sums);
    }
    d_pool->abandon();
    return sums;
}

} // namespace gr::prcldpc::detail
