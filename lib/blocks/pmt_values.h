// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <pmt/pmt.h>

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

//! Reading messages of unknown shape. What does not fit throws std::invalid_argument.
namespace gr::prcldpc::detail {

using entries = std::vector<std::pair<std::string, pmt::pmt_t>>;

//! The keys, in lower case, and values of a dict or of one (key . value) pair.
entries entries_of(const pmt::pmt_t& message);

//! An integer, a double or text. `name` is for the error.
double as_number(const pmt::pmt_t& value, const char* name);
int64_t as_long(const pmt::pmt_t& value, const char* name);
int as_int(const pmt::pmt_t& value, const char* name);

//! The items of any kind of vector, tuple or list, or nothing for a single value.
std::optional<std::vector<int>> as_ints(const pmt::pmt_t& value, const char* name);

//! A short, printable account of any value.
std::string describe(const pmt::pmt_t& value);

//! Adds a key that the dict does not have yet.
inline void put(pmt::pmt_t& dict, const pmt::pmt_t& key, const pmt::pmt_t& value)
{
    dict = pmt::dcons(pmt::cons(key, value), dict);
}

} // namespace gr::prcldpc::detail
