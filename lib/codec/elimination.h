// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codec/bit_string.h"

namespace gr::prcldpc::detail {

//! Gauss-Jordan elimination over GF(2), on those of `columns` that are independent of the
//! ones before them. Returns these pivots; row i gets the i-th.
inline std::vector<int> eliminate(std::vector<bit_string>& rows,
                                  const std::vector<int>& columns)
{
    std::vector<int> pivots;
    for (const int column : columns) {
        const auto has_column = [column](const bit_string& row) {
            return get_bit(row.data(), column);
        };
        const auto next = rows.begin() + static_cast<ptrdiff_t>(pivots.size());
        const auto found = std::find_if(next, rows.end(), has_column);
        if (found == rows.end())
            continue;
        std::iter_swap(next, found);
        for (bit_string& row : rows)
            if (&row != &*next && has_column(row))
                add_to(row, *next);
        pivots.push_back(column);
    }
    return pivots;
}

} // namespace gr::prcldpc::detail
