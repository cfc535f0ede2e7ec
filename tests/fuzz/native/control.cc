// SPDX-License-Identifier: GPL-3.0-or-later
// Control messages, labels and ledgers. Each line is one, with a letter for each type:
//   i12  u12  d0.5  "text"  T  N (null)  (a b) a list  <a b> a pair  [a b] a vector
//   {a b} a tuple  I[1 2] and D[1 2] uniform vectors
#include "checks.h"

#include "blocks/messages.h"
#include "blocks/pdu_ledger.h"

#include <sstream>

namespace {

using namespace gr::prcldpc;
using namespace gr::prcldpc::detail;

pmt::pmt_t value_of(std::istream& in, int depth);

std::vector<pmt::pmt_t> items_until(char end, std::istream& in, int depth)
{
    std::vector<pmt::pmt_t> items;
    while (depth < 6 && in >> std::ws && in.peek() != end && in.peek() != EOF)
        items.push_back(value_of(in, depth + 1));
    in.ignore();
    return items;
}

std::string text_until(char end, std::istream& in)
{
    std::string text;
    std::getline(in, text, end);
    return text;
}

template <class Number>
std::vector<Number> numbers_of(std::istream& in)
{
    std::istringstream list(text_until(']', in.ignore()));
    return {std::istream_iterator<Number>(list), {}};
}

template <class Number>
Number number_of(std::istream& in)
{
    Number number{};
    in >> number;
    return number;
}

pmt::pmt_t vector_of(const std::vector<pmt::pmt_t>& items)
{
    const auto vector = pmt::make_vector(items.size(), pmt::PMT_NIL);
    for (size_t i = 0; i < items.size(); ++i)
        pmt::vector_set(vector, i, items[i]);
    return vector;
}

pmt::pmt_t value_of(std::istream& in, int depth)
{
    switch (in.get()) {
    case 'i':
        return pmt::from_long(number_of<long>(in));
    case 'u':
        return pmt::from_uint64(number_of<uint64_t>(in));
    case 'd':
        return pmt::from_double(std::strtod(text_until(' ', in).c_str(), nullptr));
    case '"':
        return pmt::intern(text_until('"', in));
    case 'N':
        return nullptr;
    case 'I': {
        const auto numbers = numbers_of<int32_t>(in);
        return pmt::init_s32vector(numbers.size(), numbers);
    }
    case 'D': {
        const auto numbers = numbers_of<double>(in);
        return pmt::init_f64vector(numbers.size(), numbers);
    }
    case '[':
        return vector_of(items_until(']', in, depth));
    case '{':
        return pmt::to_tuple(vector_of(items_until('}', in, depth)));
    case '<': {
        auto items = items_until('>', in, depth);
        items.resize(2, pmt::PMT_NIL);
        return pmt::cons(items[0], items[1]);
    }
    case '(': {
        pmt::pmt_t list = pmt::PMT_NIL;
        for (const auto& item : items_until(')', in, depth))
            list = pmt::cons(item, list);
        return list;
    }
    default:
        return pmt::PMT_T;
    }
}

template <class Parse>
void apply(Parse parse, settings& current, const settings& first)
{
    try {
        current = current.after(parse());
    } catch (const std::invalid_argument&) {
        return;
    }
    const settings far_end = first.after(parse_label(make_label(current, 7)).change);
    fuzz::require(far_end.sent() == current.sent(), "the far end follows a label");
    fuzz::require_usable(current.coder(), true);
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const char* data, size_t size)
{
    static const settings first(code(parse_ruler("paper-75"), 150));
    settings current = first;
    std::istringstream lines(std::string(data, size));
    for (std::string line; std::getline(lines, line);) {
        std::istringstream in(line);
        const pmt::pmt_t message = value_of(in, 0);
        if (line.find("version") == std::string::npos)
            apply([&] { return parse_link_control(message); }, current, first);
        else
            apply([&] { return parse_label(message).change; }, current, first);
        if (pdu_ledger ledger; ledger.read(message))
            ledger.matches({}, 1, 75);
    }
    return 0;
}
