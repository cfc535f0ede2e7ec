// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace gr::prcldpc {

//! The highest degree of a parity-check polynomial.
inline constexpr int max_degree = 4096;

/*!
 * The exponents, ascending, of a polynomial given as "1+x^2+x^3", as "0, 2, 3" or by
 * its catalogue name. Throws std::invalid_argument for anything else.
 */
std::vector<int> parse_ruler(std::string_view text);

//! The polynomial as "1+x^2+x^3".
std::string format_ruler(const std::vector<int>& ruler);

//! Whether all differences of marks differ, so that H has no 4-cycle (Theorem 1).
bool is_golomb_ruler(const std::vector<int>& ruler);

} // namespace gr::prcldpc
