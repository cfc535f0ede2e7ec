// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/pmt_values.h"

#include "codec/errors.h"
#include "codec/text.h"

#include <gnuradio/prcldpc/code.h>

#include <climits>
#include <cmath>

namespace gr::prcldpc::detail {
namespace {

// Python's None reaches C++ as a null pointer, which PMT's own tests would follow.
bool has_parts(const pmt::pmt_t& value) { return value && pmt::is_pair(value); }
bool is_text(const pmt::pmt_t& value) { return value && pmt::is_symbol(value); }

void check_count(size_t count, const char* name)
{
    if (count > max_length)
        refuse(name, " has more than the limit of ", max_length, " items");
}

std::vector<pmt::pmt_t> items_of_list(pmt::pmt_t list, const char* name)
{
    std::vector<pmt::pmt_t> items;
    for (; has_parts(list); list = pmt::cdr(list)) {
        items.push_back(pmt::car(list));
        check_count(items.size(), name);
    }
    if (!list || !pmt::is_null(list)) // a pair of values
        items.push_back(list);
    return items;
}

int64_t whole(double number, const char* name, double limit)
{
    // A slider's arithmetic can miss a whole number by a hair.
    if (std::abs(number - std::round(number)) > 1e-6 || !std::isfinite(number))
        refuse(name, " = ", number, " must be a whole number");
    if (std::abs(number) > limit)
        refuse(name, " = ", number, " is out of range");
    return std::llround(number);
}

template <class Item>
std::vector<int> ints_from(const pmt::pmt_t& vector, const char* name)
{
    size_t bytes = 0;
    const auto* items =
        static_cast<const Item*>(pmt::uniform_vector_elements(vector, bytes));
    check_count(bytes / sizeof(Item), name);
    std::vector<int> values(bytes / sizeof(Item));
    for (size_t i = 0; i < values.size(); ++i)
        values[i] = static_cast<int>(whole(static_cast<double>(items[i]), name, INT_MAX));
    return values;
}

std::vector<int> ints_from_uniform(const pmt::pmt_t& vector, const char* name)
{
    static constexpr struct {
        bool (*matches)(pmt::pmt_t);
        std::vector<int> (*read)(const pmt::pmt_t&, const char*);
    } kinds[] = {
        {pmt::is_s32vector, ints_from<int32_t>},
        {pmt::is_s64vector, ints_from<int64_t>},
        {pmt::is_u8vector, ints_from<uint8_t>},
        {pmt::is_s8vector, ints_from<int8_t>},
        {pmt::is_u16vector, ints_from<uint16_t>},
        {pmt::is_s16vector, ints_from<int16_t>},
        {pmt::is_u32vector, ints_from<uint32_t>},
        {pmt::is_u64vector, ints_from<uint64_t>},
        {pmt::is_f32vector, ints_from<float>},
        {pmt::is_f64vector, ints_from<double>},
    };
    for (const auto& kind : kinds)
        if (kind.matches(vector))
            return kind.read(vector, name);
    refuse(name, " is a vector of complex numbers; it must hold whole numbers");
}

std::optional<std::vector<int>> ints_from_text(const std::string& text, const char* name)
{
    if (parse_number(text) && text.find(',') == std::string::npos)
        return std::nullopt;
    auto values = parse_integers(text);
    if (!values)
        refuse(name, " = ", quote(text), " is not a whole number or a list of them");
    return values;
}

} // namespace

entries entries_of(const pmt::pmt_t& message)
{
    entries found;
    found.reserve(8);
    const auto add = [&](const pmt::pmt_t& entry) {
        const pmt::pmt_t key = has_parts(entry) ? pmt::car(entry) : nullptr;
        if (is_text(key))
            found.emplace_back(lower_case(trimmed(pmt::symbol_to_string(key))),
                               pmt::cdr(entry));
        return is_text(key);
    };
    if (add(message))
        return found;

    pmt::pmt_t rest = message;
    for (; has_parts(rest) && add(pmt::car(rest)); rest = pmt::cdr(rest))
        check_count(found.size(), "the dict");
    if (found.empty())
        refuse("expected a dict or a (key . value) pair with text for keys, not ",
               describe(message));
    if (!rest || !pmt::is_null(rest))
        refuse("the dict holds something other than entries; its keys must be text");
    return found;
}

double as_number(const pmt::pmt_t& value, const char* name)
{
    if (value && (pmt::is_integer(value) || pmt::is_real(value)))
        return pmt::to_double(value);
    if (value && pmt::is_uint64(value))
        return static_cast<double>(pmt::to_uint64(value));
    if (is_text(value))
        if (const auto number = parse_number(pmt::symbol_to_string(value)))
            return *number;
    refuse(name, " must be a number, not ", describe(value));
}

int64_t as_long(const pmt::pmt_t& value, const char* name)
{
    return whole(as_number(value, name), name, 0x1p53);
}

int as_int(const pmt::pmt_t& value, const char* name)
{
    return static_cast<int>(whole(as_number(value, name), name, INT_MAX));
}

std::optional<std::vector<int>> as_ints(const pmt::pmt_t& value, const char* name)
{
    if (!value)
        return std::nullopt;
    if (pmt::is_uniform_vector(value))
        return ints_from_uniform(value, name);
    if (is_text(value))
        return ints_from_text(pmt::symbol_to_string(value), name);

    std::vector<int> values;
    if (pmt::is_vector(value) || pmt::is_tuple(value)) {
        check_count(pmt::length(value), name);
        for (size_t i = 0; i < pmt::length(value); ++i)
            values.push_back(as_int(pmt::is_tuple(value) ? pmt::tuple_ref(value, i)
                                                         : pmt::vector_ref(value, i),
                                    name));
    } else if (pmt::is_pair(value) || pmt::is_null(value)) {
        for (const auto& item : items_of_list(value, name))
            values.push_back(as_int(item, name));
    } else {
        return std::nullopt;
    }
    return values;
}

std::string describe(const pmt::pmt_t& value)
{
    if (!value || pmt::is_null(value))
        return "an empty value";
    if (pmt::is_symbol(value))
        return "the text " + quote(pmt::symbol_to_string(value));
    if (pmt::is_number(value) || pmt::is_bool(value))
        return "the value " + pmt::write_string(value);
    if (pmt::is_uniform_vector(value) || pmt::is_vector(value) || pmt::is_tuple(value))
        return join("a vector of ", pmt::length(value), " items");
    if (!pmt::is_pair(value))
        return "an object of another type";
    if (pmt::car(value) && pmt::cdr(value) && pmt::is_pdu(value))
        return "a PDU";
    return pmt::is_dict(value) ? "a dict" : "a pair";
}

} // namespace gr::prcldpc::detail
