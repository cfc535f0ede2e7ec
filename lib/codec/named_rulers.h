// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string_view>

namespace gr::prcldpc::detail {

struct named_ruler {
    std::string_view name;
    std::string_view exponents;
};

//! Stored flowgraphs refer to these, so a name never changes its polynomial.
inline constexpr named_ruler named_rulers[] = {
    {"paper-13", "0 1 5 11 13"},
    {"paper-15", "0 2 8 12 15"},
    {"paper-75", "0 2 21 29 60 72 75"},
};

} // namespace gr::prcldpc::detail
