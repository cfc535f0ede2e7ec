// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/rescue/rescuer.h"

#include "codec/rescue/acceptance.h"
#include "codec/rescue/guesses.h"
#include "codec/rescue/near_codewords.h"
#include "codec/rescue/osd.h"

#include <climits>
#include <utility>

namespace gr::prcldpc::detail {
namespace {

constexpr int flip_iterations = 20;

constexpr int guess_iterations = 24;
constexpr int iterations_before_guessing = 6;

//! A guess is only a push, so that a wrong one can still be overruled. This is in the
//! quantiser's steps, since min-sum's input has any scale; for sum-product it is an LLR
//! of 5.
constexpr float guess_steps = 30;
constexpr int weak_belief_steps = 6;

//! A stuck decoder oscillates, so its posteriors rank the bits better when summed.
constexpr int summed_iterations = 20;

//! Many good frames get a second look, so it has to be brief.
constexpr int second_look_order = 2;

std::optional<word> likeliest(const std::vector<word>& words, const failed_frame& frame)
{
    const auto best =
        std::min_element(words.begin(), words.end(), [&](const word& a, const word& b) {
            return frame.cost_of(a) < frame.cost_of(b);
        });
    return best == words.end() ? std::nullopt : std::optional(*best);
}

decoder_options without_limit(decoder_options options)
{
    options.schedule = schedule::layered;
    options.max_iterations = INT_MAX;
    return options;
}

} // namespace

rescuer::rescuer(const decoder_options& options)
    : d_options(options), d_pool(make_lane_pool(without_limit(options), false, nullptr)),
      d_lone(make_lone_pool(without_limit(options), nullptr))
{
}

//! An extended code has none of the near-codewords that the flip looks for.
bool rescuer::guesses_on(const graph& host) const
{
    return d_options.rescue == rescue::guess || host.extension;
}

bool rescuer::looks_again(const graph& host) const
{
    return d_options.rescue == rescue::osd || !guesses_on(host);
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
    if (!guesses_on(*frame.host))
        prefer(flip(frame));
    else if (!frame.converged)
        prefer(guess(frame));
    if (d_options.rescue != rescue::osd || d_graph.variables > max_osd_variables)
        return cost != INT_MAX;

    if (frame.converged) {
        prefer(ordered_statistics(d_graph, frame, frame.channel,
                                  std::min(d_options.osd_order, second_look_order),
                                  cost));
        return true;
    }
    prefer(ordered_statistics(d_graph, frame, summed_beliefs(summed_iterations),
                              d_options.osd_order, cost));
    return beats_chance(frame.channel, cost, d_code.k);
}

void rescuer::load(const failed_frame& frame)
{
    const int variables = static_cast<int>(frame.channel.size());
    if (d_code.variables != variables || !is_prefix(d_code, *frame.host)) {
        d_graph = d_code = prefix_of(*frame.host, variables);
        d_graph.n = d_graph.k = variables;
        d_graph.sent = d_graph.message = {{0, 0, variables}};
        d_pool->set_graph(d_graph);
        d_lone_has_graph = false;
    }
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
    return likeliest(first_codewords(llr, flip_iterations), frame);
}

//! Runs again with four pairs of doubtful variables, each pushed all four ways in turn.
std::optional<word> rescuer::guess(const failed_frame& frame)
{
    const float push = guess_steps / frame.steps_per_llr;
    const auto doubtful =
        worth_guessing(d_graph, summed_beliefs(iterations_before_guessing),
                       iterations_before_guessing * weak_belief_steps, narrow_lanes / 2);
    const size_t size = d_llr.size();
    std::vector<float> llr;
    for (size_t lane = 0; lane < doubtful.size() / 2 * 4; ++lane) {
        llr.insert(llr.end(), d_llr.begin(), d_llr.end());
        for (const size_t which : {0, 1})
            llr[lane * size + doubtful[lane / 4 * 2 + which]] +=
                ((lane >> which) & 1) != 0 ? push : -push;
    }

    // Where erasures leave a bit open, opposite guesses give words that fit equally well.
    const auto words = first_codewords(llr, guess_iterations);
    auto best = likeliest(words, frame);
    for (const word& other : words)
        if (best && other != *best && frame.cost_of(other) == frame.cost_of(*best))
            return std::nullopt;
    return best;
}

//! Decodes a frame in each lane, until some of them are codewords.
std::vector<word> rescuer::first_codewords(const std::vector<float>& llr, int iterations)
{
    const size_t size = d_llr.size();
    const size_t count = llr.size() / size;
    word words(llr.size());
    uint8_t ok[narrow_lanes] = {};
    d_pool->submit(d_graph, llr.data(), count, {words.data(), ok}, 0);
    for (int i = 0;
         i < iterations && d_pool->busy() && std::count(ok, ok + count, 1) == 0; ++i)
        d_pool->advance();
    d_pool->abandon();

    std::vector<word> found;
    for (size_t lane = 0; lane < count; ++lane)
        if (ok[lane])
            found.emplace_back(&words[lane * size], &words[lane * size] + size);
    return found;
}

std::vector<int> rescuer::summed_beliefs(int iterations)
{
    std::vector<int> sums(d_llr.size());
    word unused(d_llr.size());
    if (!std::exchange(d_lone_has_graph, true))
        d_lone->set_graph(d_graph);
    lane_pool& pool = d_lone->most_frames() > 0 ? *d_lone : *d_pool;
    pool.submit(d_graph, d_llr.data(), 1, {unused.data()}, 0);
    for (int i = 0; i < iterations && pool.busy(); ++i) {
        pool.advance();
        pool.add_posteriors(0, sums);
    }
    pool.abandon();
    return sums;
}

} // namespace gr::prcldpc::detail
