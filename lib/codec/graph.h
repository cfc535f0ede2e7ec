// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codec/check_order.h"
#include "codec/geometry.h"

#include <cstddef>
#include <vector>

namespace gr::prcldpc::detail {

//! The most ones in a parity-check matrix that the decoder takes.
inline constexpr size_t max_edges = size_t{1} << 24;

/*!
 * A Tanner graph of any shape, and how frames and messages map to its variables.
 *
 * Checks come in bands: each check of a band holds the variables of the one before,
 * plus one. A plain PRC-LDPC code is one band at any length, so changing the rate builds
 * no table. An extension's band breaks into pieces where its taps wrap. A check with no
 * such neighbour is a band of its own.
 */
struct graph {
    struct band {
        int first_tap; //!< index in `taps` of the variables of the first check
        int degree;
        int checks;
        check_order order;
    };

    int n = 0;
    int k = 0;
    int variables = 0;
    std::vector<run> sent;
    std::vector<run> message;

    std::vector<int> taps;
    std::vector<band> bands;
    size_t edges = 0;
    int max_degree = 0;

    //! Set where the graph with fewer variables, less the checks on the others, is that
    //! of a shorter code of the same family. Then frames of both can be decoded side by
    //! side.
    bool has_prefixes = false;

    //! Of a PRC-LDPC code; empty for any other.
    std::vector<int> ruler;
    shortening shorten;
    std::shared_ptr<const code_extension> extension;
    int squarings = 0; //!< how many of h(x^2) and h(x^4) add their checks

    //! Adds a band whose first check holds variables [first, last) + shift.
    void add_band(const int* first, const int* last, int shift, int checks);

    //! Calls visit(taps, degree, shift) for each check, whose variables are taps + shift.
    template <class Visit>
    void for_each_check(Visit visit) const
    {
        for (const band& b : bands)
            for (int shift = 0; shift < b.checks; ++shift)
                visit(&taps[b.first_tap], b.degree, shift);
    }
};

//! Whether frames of `shorter` can be decoded on `host`, with its last variables idle.
bool is_prefix(const graph& shorter, const graph& host);

//! The checks of `host` that touch only its first variables. How frames map to those is
//! left to the caller.
graph prefix_of(const graph& host, int variables);

//! Rebuilds `result` for this code, reusing its memory. Without `extra_checks` it is the
//! paper's H.
void build_graph(const geometry& code, bool extra_checks, graph& result);

//! The graph of any code, from the variables of each check. `sent` and `message` give the
//! variable at each position.
graph graph_of_matrix(int variables, const std::vector<std::vector<int>>& checks,
                      const std::vector<int>& sent, const std::vector<int>& message);

//! Refuses a code with more than max_edges.
void check_graph_size(const geometry& code);

//! Whether belief propagation can work out every punctured bit on a perfect channel.
bool fills_all_erasures(const geometry& code);

} // namespace gr::prcldpc::detail
