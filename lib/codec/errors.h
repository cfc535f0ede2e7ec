// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <sstream>
#include <stdexcept>
#include <string>
#include <string_view>

namespace gr::prcldpc::detail {

template <class... Parts>
std::string join(const Parts&... parts)
{
    std::ostringstream text;
    text.precision(12);
    (text << ... << parts);
    return text.str();
}

//! Refuses input. The parts should name the value, the rule and the remedy.
template <class... Parts>
[[noreturn]] void refuse(const Parts&... parts)
{
    throw std::invalid_argument(join(parts...));
}

//! A user's text, cut short and made printable, for use in an error.
inline std::string quote(std::string_view text)
{
    constexpr size_t longest = 60;
    std::string result = "\"";
    for (const char c : text.substr(0, longest))
        result += (c >= ' ' && c <= '~') ? c : '?';
    return result + (text.size() > longest ? "...\"" : "\"");
}

} // namespace gr::prcldpc::detail
