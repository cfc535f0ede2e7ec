// SPDX-License-Identifier: GPL-3.0-or-later
//! Numbers and lists as people type them, whatever the locale.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace gr::prcldpc::detail {

std::string lower_case(std::string_view text);

std::string_view trimmed(std::string_view text);

//! "150", "0.75", "0,75", "1e3" or "3/4"; nothing unless it is finite.
std::optional<double> parse_number(std::string_view text);

//! "5, 40", "5 40", "[5, 40]" or "(5,)".
std::optional<std::vector<int>> parse_integers(std::string_view text);

//! How many characters must be added, dropped or replaced to get from one to the other.
size_t edit_distance(std::string_view a, std::string_view b);

} // namespace gr::prcldpc::detail
