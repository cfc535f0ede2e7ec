// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/graph.h"

#include "codec/errors.h"
#include "codec/extension.h"

#include <algorithm>
#include <numeric>

namespace gr::prcldpc::detail {
namespace {

int rows_of(const geometry& code)
{
    return code.shorten.head + code.register_variables + code.shorten.tail -
           code.degree();
}

//! Adds the checks of a polynomial at every shift in the window. Shortened bits drop
//! out of their checks, so a band ends wherever a mark enters or leaves the word.
void add_checks(const geometry& code, const std::vector<int>& marks, check_order order,
                graph& result)
{
    const int word_start = code.shorten.head;
    const int word_end = word_start + code.register_variables;
    const int rows = word_end + code.shorten.tail - marks.back();
    const int phased = order.stride > 1 ? rows_in_phases(marks, order) : 0;
    const int* begin = marks.data();
    const int* end = begin + marks.size();
    for (int row = 0; row < rows;) {
        const int* first = std::lower_bound(begin, end, word_start - row);
        const int* last = std::lower_bound(first, end, word_end - row);
        int next = row < phased ? std::min(rows, phased) : rows;
        if (first != begin)
            next = std::min(next, word_start - first[-1]);
        if (first != last) {
            next = std::min(next, word_end - last[-1]);
            result.add_band(first, last, row - word_start, next - row);
            if (row < phased)
                result.bands.back().order = order;
        }
        row = next;
    }
}

void add_extension(const geometry& code, graph& result)
{
    std::vector<int> check;
    for_each_band(code, [&](const std::vector<int>& taps, int start, int length) {
        for (int bit = 0; bit < length;) {
            int checks = length - bit;
            check.clear();
            for (const int tap : taps) {
                const auto [variable, count] = follow_tap(code, tap, bit);
                checks = std::min(checks, count);
                if (variable >= 0)
                    check.push_back(variable);
            }
            check.push_back(start + bit);
            result.add_band(check.data(), check.data() + check.size(), 0, checks);
            bit += checks;
        }
    });
}

bool same_extension(const graph& a, const graph& b)
{
    return a.extension == b.extension ||
           (a.extension && b.extension && *a.extension == *b.extension);
}

void check_variables(const std::vector<int>& list, int variables)
{
    for (const int variable : list)
        if (variable < 0 || variable >= variables)
            refuse("the matrix has no column ", variable);
}

std::vector<run> runs_of(const std::vector<int>& variables)
{
    std::vector<run> runs;
    int position = 0;
    for (const int variable : variables) {
        if (runs.empty() || runs.back().variable + runs.back().length != variable)
            runs.push_back({position, variable, 0});
        ++runs.back().length;
        ++position;
    }
    return runs;
}

bool continues_last_band(const graph& so_far, const std::vector<int>& check)
{
    if (so_far.bands.empty())
        return false;
    const graph::band& last = so_far.bands.back();
    return std::equal(check.begin(), check.end(), so_far.taps.begin() + last.first_tap,
                      so_far.taps.end(), [&](int variable, int tap) {
                          return variable == tap + last.checks;
                      });
}

//! Of a graph that is one band, whose taps are a polynomial's marks.
void take_in_phases(graph& result)
{
    const std::vector<int> marks = result.taps;
    const check_order order = order_for(marks);
    if (order.stride == 1)
        return;
    const int rows = result.bands[0].checks;
    const int phased = std::min(rows, rows_in_phases(marks, order));
    result.bands[0].checks = phased;
    result.bands[0].order = order;
    if (phased < rows) {
        result.edges -= marks.size() * (rows - phased);
        result.add_band(marks.data(), marks.data() + marks.size(), phased, rows - phased);
    }
}

} // namespace

graph graph_of_matrix(int variables, const std::vector<std::vector<int>>& checks,
                      const std::vector<int>& sent, const std::vector<int>& message)
{
    check_variables(sent, variables);
    check_variables(message, variables);
    graph result;
    result.n = static_cast<int>(sent.size());
    result.k = static_cast<int>(message.size());
    result.variables = variables;
    result.sent = runs_of(sent);
    result.message = runs_of(message);
    for (const auto& check : checks) {
        check_variables(check, variables);
        if (continues_last_band(result, check)) {
            ++result.bands.back().checks;
            result.edges += check.size();
        } else if (!check.empty()) {
            result.add_band(check.data(), check.data() + check.size(), 0, 1);
        }
    }
    // A polynomial's matrix gets the schedule that its code has.
    if (result.bands.size() == 1 && result.taps.size() > 1 && result.taps[0] == 0 &&
        std::is_sorted(result.taps.begin(), result.taps.end()))
        take_in_phases(result);
    if (result.edges > max_edges)
        refuse("the matrix has ", result.edges, " ones, above the decoder's limit of ",
               max_edges);
    return result;
}

void graph::add_band(const int* first, const int* last, int shift, int checks)
{
    const int degree = static_cast<int>(last - first);
    bands.push_back({static_cast<int>(taps.size()), degree, checks, {}});
    for (; first != last; ++first)
        taps.push_back(*first + shift);
    edges += static_cast<size_t>(degree) * checks;
    max_degree = std::max(max_degree, degree);
}

bool is_prefix(const graph& shorter, const graph& host)
{
    return shorter.has_prefixes && host.has_prefixes &&
           shorter.variables <= host.variables && shorter.k == host.k &&
           shorter.squarings == host.squarings && shorter.ruler == host.ruler &&
           same_extension(shorter, host);
}

graph prefix_of(const graph& host, int variables)
{
    graph result = host;
    result.variables = variables;
    result.bands.clear();
    result.edges = 0;
    for (graph::band band : host.bands) {
        band.checks = std::min(band.checks,
                               variables - host.taps[band.first_tap + band.degree - 1]);
        if (band.checks > 0) {
            result.bands.push_back(band);
            result.edges += static_cast<size_t>(band.degree) * band.checks;
        }
    }
    return result;
}

void check_graph_size(const geometry& code)
{
    size_t edges = rows_of(code) * code.ruler.size();
    for_each_band(code, [&](const std::vector<int>& taps, int, int length) {
        edges += (taps.size() + 1) * length;
    });
    if (edges > max_edges)
        refuse("a polynomial of ", code.ruler.size(), " terms at n = ", code.n, " makes ",
               edges, " edges, above the decoder's limit of ", max_edges,
               "; use fewer terms or a shorter frame");
}

void build_graph(const geometry& code, bool extra_checks, graph& result)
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
    result.extension = code.extension;
    if (code.tail)
        for (const int& variable : code.tail->frozen)
            result.add_band(&variable, &variable + 1, 0, 1);
    // An extended code's marks are far apart already.
    const check_order order = code.extension ? check_order() : order_for(code.ruler);
    add_checks(code, code.ruler, order, result);
    add_extension(code, result);

    // h(x^2) = h(x)^2 over GF(2), so its checks hold on the same bits and are as sparse.
    result.squarings = 0;
    constexpr int most = 2;
    const int window = rows_of(code) + code.degree();
    while (extra_checks && !code.extension && result.squarings < most &&
           (code.degree() << (result.squarings + 1)) < window &&
           2 * result.edges <= max_edges) {
        std::vector<int> marks = code.ruler;
        ++result.squarings;
        for (int& mark : marks)
            mark <<= result.squarings;
        add_checks(code, marks, order, result);
    }
}

bool fills_all_erasures(const geometry& code)
{
    // Every parity bit follows from those before it.
    if (code.punctured.empty() && (!code.tail || code.variables <= code.length))
        return true;
    graph checks;
    check_graph_size(code);
    build_graph(code, false, checks);
    std::vector<bool> known(code.variables);
    for (const int variable : variables_of(code.sent))
        known[variable] = true;

    std::vector<std::vector<int>> rows_with(code.variables);
    std::vector<int> unknowns;
    std::vector<int> unknown_sum;
    checks.for_each_check([&](const int* taps, int degree, int shift) {
        unknowns.push_back(0);
        unknown_sum.push_back(0);
        for (int i = 0; i < degree; ++i) {
            if (const int variable = taps[i] + shift; !known[variable]) {
                rows_with[variable].push_back(static_cast<int>(unknowns.size()) - 1);
                ++unknowns.back();
                unknown_sum.back() ^= variable;
            }
        }
    });

    // Peeling: a check with one unknown variable gives it away.
    auto missing = std::count(known.begin(), known.end(), false);
    std::vector<int> waiting(unknowns.size());
    std::iota(waiting.begin(), waiting.end(), 0);
    while (!waiting.empty()) {
        const int row = waiting.back();
        waiting.pop_back();
        if (unknowns[row] != 1)
            continue;
        --missing;
        const int variable = unknown_sum[row];
        for (const int other : rows_with[variable]) {
            unknown_sum[other] ^= variable;
            if (--unknowns[other] == 1)
                waiting.push_back(other);
        }
    }
    return missing == 0;
}

} // namespace gr::prcldpc::detail
