// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/rescue/osd.h"

#include "codec/elimination.h"

#include <algorithm>
#include <cstdlib>
#include <numeric>

namespace gr::prcldpc::detail {
namespace {

//! In patterns: a few milliseconds, and enough for all of order 3 up to k = 120.
constexpr long work_limit = 300000;

//! The code in systematic form on its most reliable variables.
struct reliable_basis {
    std::vector<int> free;   //!< variables
    std::vector<int> parity; //!< variables that follow from those, most reliable first
    std::vector<bit_string> effect; //!< of each free variable on the parity variables

    reliable_basis(const graph& graph, const std::vector<int>& beliefs)
    {
        std::vector<bit_string> rows;
        graph.for_each_check([&](const int* taps, int degree, int shift) {
            rows.emplace_back(words_for(graph.variables));
            for (int i = 0; i < degree; ++i)
                flip_bit(rows.back().data(), taps[i] + shift);
        });
        std::vector<int> weakest_first(graph.variables);
        std::iota(weakest_first.begin(), weakest_first.end(), 0);
        std::stable_sort(weakest_first.begin(), weakest_first.end(), [&](int a, int b) {
            return std::abs(beliefs[a]) < std::abs(beliefs[b]);
        });
        parity = eliminate(rows, weakest_first);
        rows.resize(parity.size());
        std::reverse(parity.begin(), parity.end());
        std::reverse(rows.begin(), rows.end());

        std::vector<bool> is_parity(graph.variables);
        for (const int variable : parity)
            is_parity[variable] = true;
        for (const int variable : weakest_first) {
            if (is_parity[variable])
                continue;
            free.push_back(variable);
            auto& column = effect.emplace_back(words_for(rows.size()));
            for (size_t row = 0; row < rows.size(); ++row)
                if (get_bit(rows[row].data(), variable))
                    flip_bit(column.data(), row);
        }
    }
};

//! Tries sets of flips among the free variables, skipping those that cannot win.
class pattern_search
{
public:
    pattern_search(const reliable_basis& basis, const failed_frame& frame, word start,
                   int to_beat)
        : d_basis(basis), d_frame(frame), d_start(std::move(start)),
          d_words(words_for(basis.parity.size())), d_best_cost(to_beat),
          d_disagree((max_osd_order + 1) * d_words)
    {
        for (size_t i = 0; i < basis.free.size(); ++i) {
            const int variable = basis.free[i];
            const int llr = frame.channel[variable];
            const int cost = d_start[variable] ? llr : -llr;
            d_start_cost += std::max(0, -cost);
            d_flips.push_back({cost, static_cast<int>(i)});
            for (size_t w = 0; d_start[variable] && w < d_words; ++w)
                d_disagree[w] ^= basis.effect[i][w];
        }
        std::sort(d_flips.begin(), d_flips.end());
        for (const auto& flip : d_flips)
            d_effects.insert(d_effects.end(), basis.effect[flip.second].begin(),
                             basis.effect[flip.second].end());
        tabulate_parity_costs();
    }

    std::optional<word> run(int order)
    {
        const bit_string none(d_words);
        consider(d_start_cost, d_disagree.data(), none.data(), 0);
        for (int flips = 1; flips <= order; ++flips)
            extend(0, flips, 0, d_start_cost);
        return d_best_flips ? std::optional(best_word()) : std::nullopt;
    }

private:
    //! d_disagree holds, at each depth, where the parity bits differ from the channel's.
    void tabulate_parity_costs()
    {
        d_byte_costs.resize(d_words * 8 * 256);
        for (size_t row = 0; row < d_basis.parity.size(); ++row) {
            const int llr = d_frame.channel[d_basis.parity[row]];
            if (llr > 0)
                flip_bit(d_disagree.data(), row);
            int16_t* table = &d_byte_costs[row / 8 * 256];
            const size_t bit = size_t{1} << (row % 8);
            for (size_t lower = 0; lower < bit; ++lower)
                table[bit + lower] = static_cast<int16_t>(table[lower] + std::abs(llr));
        }
    }

    //! Chooses the remaining flips of a pattern among those from `first` on.
    void extend(int depth, int flips, size_t first, int cost)
    {
        const size_t remaining = flips - depth;
        const uint64_t* disagree = d_disagree.data() + depth * d_words;
        for (size_t i = first; i + remaining <= d_flips.size() && d_work < work_limit;
             ++i) {
            // Costs ascend, so nothing after this can be cheaper than the next few.
            int least = cost;
            for (size_t j = 0; j < remaining; ++j)
                least += d_flips[i + j].first;
            if (too_costly(least, flips))
                return;
            d_work += static_cast<long>(1 + d_words / 4);
            d_chosen[depth] = static_cast<int>(i);
            const uint64_t* effect = d_effects.data() + i * d_words;
            // The second test is implied, but GCC cannot see that, and warns.
            if (remaining == 1 || depth + 1 == max_osd_order) {
                consider(least, disagree, effect, flips);
                continue;
            }
            for (size_t w = 0; w < d_words; ++w)
                d_disagree[(depth + 1) * d_words + w] = disagree[w] ^ effect[w];
            extend(depth + 1, flips, i + 1, cost + d_flips[i].first);
        }
    }

    //! The free variables are the reliable ones, so a likely word has at most their share
    //! of its cost there. That is only nearly always so, and small patterns are few.
    bool too_costly(int cost, int flips) const
    {
        const auto all = static_cast<int64_t>(d_start.size());
        const auto share = std::max(all / 2, static_cast<int64_t>(d_flips.size()));
        return cost * all >= d_best_cost * (flips < 3 ? all : share);
    }

    void consider(int cost, const uint64_t* disagree, const uint64_t* effect, int flips)
    {
        const int16_t* table = d_byte_costs.data();
        for (size_t w = 0; w < d_words; ++w) {
            uint64_t bits = disagree[w] ^ effect[w];
            for (int half = 0; half < 2; ++half) {
                for (int byte = 0; byte < 4; ++byte, bits >>= 8, table += 256)
                    cost += table[bits & 255];
                if (cost >= d_best_cost)
                    return;
            }
        }
        if (cost >= d_best_cost) // a code may have no parity bits
            return;
        d_best_cost = cost;
        d_best_flips.emplace(d_chosen, d_chosen + flips);
    }

    word best_word() const
    {
        word result = d_start;
        for (const int chosen : d_best_flips.value_or(std::vector<int>()))
            result[d_basis.free[d_flips[chosen].second]] ^= 1;
        bit_string parity(d_words);
        for (size_t i = 0; i < d_basis.free.size(); ++i)
            if (result[d_basis.free[i]])
                add_to(parity, d_basis.effect[i]);
        for (size_t row = 0; row < d_basis.parity.size(); ++row)
            result[d_basis.parity[row]] = get_bit(parity.data(), row);
        return result;
    }

    const reliable_basis& d_basis;
    const failed_frame& d_frame;
    word d_start;
    size_t d_words;
    int d_start_cost = 0;
    int d_best_cost;
    long d_work = 0;
    std::vector<std::pair<int, int>> d_flips; //!< cost and index among the free variables
    bit_string d_effects;                     //!< in the order of d_flips
    bit_string d_disagree;
    std::vector<int16_t> d_byte_costs;
    int d_chosen[max_osd_order] = {};
    std::optional<std::vector<int>> d_best_flips;
};

} // namespace

std::optional<word> ordered_statistics(const graph& graph, const failed_frame& frame,
                                       const std::vector<int>& beliefs, int order,
                                       int to_beat)
{
    word start(graph.variables);
    std::transform(beliefs.begin(), beliefs.end(), start.begin(),
                   [](int belief) { return belief > 0; });
    const reliable_basis basis(graph, beliefs);
    return pattern_search(basis, frame, std::move(start), to_beat).run(order);
}

} // namespace gr::prcldpc::detail
