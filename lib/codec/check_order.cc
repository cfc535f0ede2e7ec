// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/check_order.h"

#include <algorithm>
#include <array>

namespace gr::prcldpc::detail {
namespace {

constexpr std::array primes{3,  5,  7,  11, 13, 17, 19, 23, 29,
                            31, 37, 41, 43, 47, 53, 59, 61};

//! More checks than this side by side bring nothing.
constexpr int widest = 16;

constexpr int most_filling_iterations = 24;

//! About how many groups of independent checks a word of rate 1/2 has.
int groups_with(const std::vector<int>& marks, int stride)
{
    std::array<int, primes.back()> latest;
    std::fill_n(latest.begin(), stride, -widest * stride);
    int nearest = widest * stride;
    for (const int mark : marks) {
        int& previous = latest[mark % stride];
        nearest = std::min(nearest, mark - previous);
        previous = mark;
    }
    return std::max(stride, marks.back() / (nearest / stride));
}

//! From the newest bit of a check back to the one so many marks before it.
int gap(const std::vector<int>& marks, size_t back)
{
    return marks.back() - marks[marks.size() - 1 - std::min(back, marks.size() - 1)];
}

} // namespace

//! The phases follow the shortest step by which a parity bit depends on an earlier one.
check_order order_for(const std::vector<int>& marks)
{
    check_order best;
    int fewest = groups_with(marks, 1);
    for (const int stride : primes) {
        if (stride >= fewest)
            break;
        const check_order order{stride, gap(marks, 1) % stride};
        const int left_over = std::max(marks.back() - rows_in_phases(marks, order), 0);
        const int groups = groups_with(marks, stride) + left_over / 4;
        if (groups < fewest && order.hop != 0) {
            best = order;
            fewest = groups;
        }
    }
    return best;
}

//! An iteration takes that shortest step once in each phase, or else one longer step.
int rows_in_phases(const std::vector<int>& marks, check_order order)
{
    return most_filling_iterations *
           std::min(order.stride * gap(marks, 1), gap(marks, 2));
}

} // namespace gr::prcldpc::detail
