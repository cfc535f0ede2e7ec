// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <vector>

namespace gr::prcldpc::detail {

//! Where `value` is greatest within `steps` steps of `centre`, by a grid and then a
//! parabola.
template <class Function>
double peak_of(Function value, double centre, double step, int steps)
{
    std::vector<double> values;
    for (int i = -steps; i <= steps; ++i)
        values.push_back(value(centre + i * step));
    const auto top = std::max_element(values.begin() + 1, values.end() - 1);
    const double curvature = 2 * top[0] - top[-1] - top[1];
    const double between =
        curvature > 0 ? std::clamp((top[1] - top[-1]) / (2 * curvature), -1.0, 1.0) : 0;
    return centre + (static_cast<double>(top - values.begin() - steps) + between) * step;
}

} // namespace gr::prcldpc::detail
