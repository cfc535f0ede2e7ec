// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/tail_solver.h"

#include "codec/elimination.h"

#include <map>
#include <mutex>
#include <numeric>
#include <tuple>

namespace gr::prcldpc::detail {
namespace {

//! One equation over the register's variables for each bit of the tail. Bit j of the
//! window is the sum of those first bits that are terms of x^j mod h(x).
std::vector<bit_string> tail_equations(const std::vector<int>& ruler, shortening shorten,
                                       int variables)
{
    const int degree = ruler.back();
    const size_t words = words_for(degree + 1) + 1;
    bit_string h(words);
    for (const int exponent : ruler)
        flip_bit(h.data(), exponent);

    std::vector<bit_string> equations;
    bit_string power(words);
    power[0] = 1;
    const int tail_start = shorten.head + variables;
    for (int j = 0; j < tail_start + shorten.tail; ++j) {
        if (j >= tail_start)
            add_bits(equations.emplace_back(words).data(), 0, power.data(), shorten.head,
                     degree - shorten.head);
        for (size_t i = words - 1; i > 0; --i)
            power[i] = (power[i] << 1) | (power[i - 1] >> 63);
        power[0] <<= 1;
        if (get_bit(power.data(), degree))
            add_to(power, h);
    }
    return equations;
}

tail_solution solve(const std::vector<int>& ruler, shortening shorten, int variables)
{
    const int columns = ruler.back() - shorten.head;
    auto rows = tail_equations(ruler, shorten, variables);
    std::vector<int> last_first(columns);
    std::iota(last_first.rbegin(), last_first.rend(), 0);
    const auto pivots = eliminate(rows, last_first);

    tail_solution solution;
    for (size_t i = 0; i < pivots.size(); ++i) {
        flip_bit(rows[i].data(), pivots[i]);
        solution.dependents.push_back({pivots[i], std::move(rows[i])});
    }
    solution.not_message = pivots;
    for (int variable = columns - 1;
         static_cast<int>(solution.not_message.size()) < shorten.tail; --variable) {
        if (std::binary_search(pivots.rbegin(), pivots.rend(), variable))
            continue;
        solution.frozen.push_back(variable);
        solution.not_message.push_back(variable);
    }
    std::sort(solution.not_message.begin(), solution.not_message.end());
    return solution;
}

} // namespace

std::shared_ptr<const tail_solution> solve_tail(const std::vector<int>& ruler,
                                                shortening shorten, int variables)
{
    constexpr size_t capacity_bytes = size_t{8} << 20;
    static std::mutex mutex;
    static std::map<std::tuple<int, int, int, std::vector<int>>,
                    std::shared_ptr<const tail_solution>, std::less<>>
        cache;
    static size_t cached_bytes = 0;

    const auto key = std::tie(variables, shorten.head, shorten.tail, ruler);
    std::unique_lock lock(mutex);
    if (const auto found = cache.find(key); found != cache.end())
        return found->second;
    lock.unlock();
    auto solution =
        std::make_shared<const tail_solution>(solve(ruler, shorten, variables));

    const size_t bytes = 256 + 4 * ruler.size() +
                         static_cast<size_t>(shorten.tail) * (ruler.back() / 8 + 80);
    lock.lock();
    if (cached_bytes + bytes > capacity_bytes) {
        cache.clear();
        cached_bytes = 0;
    }
    if (cache.emplace(key, solution).second)
        cached_bytes += bytes;
    return solution;
}

} // namespace gr::prcldpc::detail
