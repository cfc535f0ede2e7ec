// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/graph.h"

#include "codec/errors.h"

#include <algorithm>

namespace gr::prcldpc::detail {
namespace {

int rows_of(const geometry& code)
{
    return code.shorten.head + code.variables + code.shorten.tail - code.degree();
}

//! Adds the checks of a polynomial at every shift in the window. Shortened bits drop
//! out of their checks, so a band ends wherever a mark enters or leaves the word.
void add_checks(const geometry& code, const std::vector<int>& marks, graph& result)
{
    const int word_start = code.shorten.head;
    const int word_end = word_start + code.variables;
    const int rows = word_end + code.shorten.tail - marks.back();
    const int* begin = marks.data();
    const int* end = begin + marks.size();
    for (int row = 0; row < rows;) {
        const int* first = std::lower_bound(begin, end, word_start - row);
        const int* last = std::lower_bound(first, end, word_end - row);
        int next = rows;
        if (first != begin)
            next = std::min(next, word_start - first[-1]);
        if (first != last) {
            next = std::min(next, word_end - last[-1]);
            result.add_band(first, last, row - word_start, next - row);
        }
        row = next;
    }
}

} // namespace

void graph::add_band(const int* first, const int* last, int shift, int checks)
{
    const int degree = static_cast<int>(last - first);
    bands.push_back({static_cast<int>(taps.size()), degree, checks});
    for (; first != last; ++first)
        taps.push_back(*first + shift);
    edges += static_cast<size_t>(degree) * checks;
    max_degree = std::max(max_degree, degree);
}

bool is_prefix(const graph& shorter, const graph& host)
{
    return shorter.has_prefixes && host.has_prefixes &&
           shorter.variables <= host.variables && shorter.k == host.k &&
           shorter.ruler == host.ruler;
}

void check_graph_size(const geometry& code)
{
    const size_t edges = rows_of(code) * code.ruler.size();
    if (edges > max_edges)
        refuse("a polynomial of ", code.ruler.size(), " terms at n = ", code.n, " makes ",
               edges, " edges, above the decoder's limit of ", max_edges,
               "; use fewer terms or a shorter frame");
}

void build_graph(const geometry& code, graph& result)
{
    result.n = code.n;
    result.k = code.k;
    result.variables = code.variables;
    result.sent = code.sent;
    result.message = code.message;
    result.taps.clear();
    result.bands.clear();
    result.edges = 0;
    result.max_degree = 0;
    result.has_prefixes = !code.tail;
    result.ruler = code.ruler;
    result.shorten = code.shorten;
    if (code.tail)
        for (const int& variable : code.tail->frozen)
            result.add_band(&variable, &variable + 1, 0, 1);
    add_checks(code, code.ruler, result);
}

bool fills_all_erasures(const geometry& code)
{
    if (code.punctured.empty() && code.variables <= code.length)
        return true;
    std::vector<bool> known(code.variables);
    for (const int variable : variables_of(code.sent))
        known[variable] = true;
    if (code.tail)
        for (const int variable : code.tail->frozen)
            known[variable] = true;

    // Peeling: a check with one unknown variable gives it away.
    const int rows = rows_of(code);
    std::vector<int> unknowns(rows);
    std::vector<int> unknown_sum(rows);
    const auto count_in = [&](int variable, int change, std::vector<int>& ready) {
        for (const int mark : code.ruler) {
            const int row = variable + code.shorten.head - mark;
            if (row < 0 || row >= rows)
                continue;
            unknown_sum[row] ^= variable;
            unknowns[row] += change;
            if (unknowns[row] == 1)
                ready.push_back(row);
        }
    };
    std::vector<int> ready;
    int missing = 0;
    for (int variable = 0; variable < code.variables; ++variable) {
        if (!known[variable]) {
            ++missing;
            count_in(variable, 1, ready);
        }
    }
    while (!ready.empty()) {
        const int row = ready.back();
        ready.pop_back();
        if (unknowns[row] == 1) {
            --missing;
            count_in(unknown_sum[row], -1, ready);
        }
    }
    return missing == 0;
}

} // namespace gr::prcldpc::detail
