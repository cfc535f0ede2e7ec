// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/messages.h"

#include "blocks/pmt_values.h"
#include "codec/errors.h"
#include "codec/extension.h"
#include "codec/text.h"
#include "phy/constellation.h"

namespace gr::prcldpc::detail {
namespace {

//! A plain code keeps the first version, which every release reads.
constexpr int plain_label_version = 1;
constexpr int extended_label_version = 2;

//! Interning takes a lock, so it is done once.
struct symbols {
    pmt::pmt_t byte_phase = pmt::intern("prcldpc_byte_phase");
    pmt::pmt_t bytes = pmt::intern("bytes");
    pmt::pmt_t code = pmt::intern("code");
    pmt::pmt_t error = pmt::intern("error");
    pmt::pmt_t extension = pmt::intern("extension");
    pmt::pmt_t frame = pmt::intern("frame");
    pmt::pmt_t k = pmt::intern("k");
    pmt::pmt_t label = pmt::intern("prcldpc");
    pmt::pmt_t n = pmt::intern("n");
    pmt::pmt_t ok = pmt::intern("ok");
    pmt::pmt_t puncture = pmt::intern("puncture");
    pmt::pmt_t rate = pmt::intern("rate");
    pmt::pmt_t repeat_after = pmt::intern("repeat_after");
    pmt::pmt_t repeated = pmt::intern("prcldpc_repeated");
    pmt::pmt_t shorten = pmt::intern("shorten");
    pmt::pmt_t version = pmt::intern("version");
};

const symbols& keys()
{
    static const symbols instance;
    return instance;
}

std::vector<int> read_ruler(const pmt::pmt_t& value)
{
    if (value && pmt::is_symbol(value))
        return parse_ruler(pmt::symbol_to_string(value));
    if (auto exponents = as_ints(value, "code"))
        return std::move(*exponents);
    refuse("code must be a catalogue name, a polynomial or a vector of exponents, not ",
           describe(value));
}

//! A name brings its own extension, unless the message has one too.
void read_code(const pmt::pmt_t& value, request& change)
{
    change.ruler = read_ruler(value);
    if (pmt::is_symbol(value) && !change.extension)
        if (auto named = parse_extension(pmt::symbol_to_string(value)); !named.empty())
            change.extension = std::move(named);
}

code_extension read_extension(const pmt::pmt_t& value)
{
    const auto numbers = as_ints(value, "extension");
    if (numbers ? *numbers == std::vector{0} : as_int(value, "extension") == 0)
        return {};
    if (!numbers)
        refuse("extension must be a vector of numbers, or 0 for none, not ",
               describe(value));
    return extension_from(*numbers);
}

shortening read_shortening(const pmt::pmt_t& value)
{
    const auto counts = as_ints(value, "shorten");
    if (!counts)
        return {as_int(value, "shorten"), 0};
    if (counts->size() != 2)
        refuse("shorten has ", counts->size(), " items; give a count or (head, tail)");
    return {(*counts)[0], (*counts)[1]};
}

puncturing read_puncturing(const pmt::pmt_t& value)
{
    if (auto positions = as_ints(value, "puncture"))
        return std::move(*positions);
    return as_int(value, "puncture");
}

uint64_t read_count(const pmt::pmt_t& value, const char* name)
{
    const int64_t count = as_long(value, name);
    if (count < 0)
        refuse(name, " = ", count, " is negative; it counts from 0");
    return count;
}

int read_modulation(const pmt::pmt_t& value)
{
    const std::string name = value && pmt::is_symbol(value)
                                 ? lower_case(trimmed(pmt::symbol_to_string(value)))
                                 : "";
    for (const constellation& known : constellations) {
        const std::string points = std::to_string(1 << known.bits);
        if (name == known.name ||
            (known.bits > 2 && (name == points + "-qam" || name == "qam" + points)))
            return known.bits;
    }
    refuse("modulation must be bpsk, qpsk, 16qam, 64qam or 256qam, not ",
           describe(value));
}

void read_key(std::string_view key, const pmt::pmt_t& value, request& change)
{
    if (key == "n")
        change.n = as_int(value, "n");
    else if (key == "rate")
        change.rate = as_number(value, "rate");
    else if (key == "puncture")
        change.puncture = read_puncturing(value);
    else if (key == "shorten")
        change.shorten = read_shortening(value);
    else if (key == "code")
        read_code(value, change);
    else if (key == "extension")
        change.extension = read_extension(value);
    else if (key == "repeat_after")
        change.repeat_after = as_int(value, "repeat_after");
    else if (key == "frame")
        change.frame = read_count(value, "frame");
    else if (key == "modulation")
        change.bits_per_symbol = read_modulation(value);
    else
        refuse(
            "the key ", quote(key),
            " is unknown; the keys are n, rate, puncture, "
            "shorten, code, extension, repeat_after, frame and, on a link, modulation");
}

pmt::pmt_t vector_of(const std::vector<int>& values)
{
    return pmt::init_s32vector(values.size(), values);
}

pmt::pmt_t count_of(uint64_t value) { return pmt::from_long(static_cast<long>(value)); }

//! Adds the shortening, puncturing and repetition.
//! A label can go on every frame, so it leaves out the entries that are zero.
pmt::pmt_t with_shape(pmt::pmt_t dict, const settings& settings, bool with_zeros)
{
    if (settings.is_fixed())
        return dict;
    const code& base = settings.base();
    const auto [head, tail] = base.shorten();
    if (with_zeros || base.repeat_after() != 0)
        put(dict, keys().repeat_after, pmt::from_long(base.repeat_after()));
    if (const auto* positions = std::get_if<std::vector<int>>(&settings.puncture()))
        put(dict, keys().puncture, vector_of(*positions));
    else if (const int count = std::get<int>(settings.puncture());
             with_zeros || count != 0)
        put(dict, keys().puncture, pmt::from_long(count));
    if (with_zeros || head + tail != 0)
        put(dict, keys().shorten, vector_of({head, tail}));
    return dict;
}

pmt::pmt_t code_entry(const settings& settings)
{
    pmt::pmt_t dict = pmt::make_dict();
    if (settings.is_fixed())
        return dict;
    put(dict, keys().code, vector_of(settings.base().ruler()));
    if (const auto& extension = settings.base().extension(); !extension.empty())
        put(dict, keys().extension, vector_of(numbers_of(extension)));
    return dict;
}

//! The entries that a block's labels have in common. A dict is a list, so they share it.
const pmt::pmt_t& label_base(const settings& settings)
{
    thread_local std::vector<int> ruler;
    thread_local code_extension extension;
    thread_local pmt::pmt_t dict;
    static const std::vector<int> no_ruler;
    static const code_extension no_extension;
    const bool fixed = settings.is_fixed();
    const auto& wanted_ruler = fixed ? no_ruler : settings.base().ruler();
    const auto& wanted_extension = fixed ? no_extension : settings.base().extension();
    if (!dict || ruler != wanted_ruler || extension != wanted_extension) {
        ruler = wanted_ruler;
        extension = wanted_extension;
        dict = code_entry(settings);
        put(dict, keys().version,
            pmt::from_long(extension.empty() ? plain_label_version
                                             : extended_label_version));
    }
    return dict;
}

} // namespace

const pmt::pmt_t& label_key() { return keys().label; }

const pmt::pmt_t& repeated_label_id() { return keys().repeated; }

const pmt::pmt_t& byte_phase_key() { return keys().byte_phase; }

request parse_control(const pmt::pmt_t& message)
{
    request change = parse_link_control(message);
    if (change.bits_per_symbol)
        refuse("this block has no modulation; it works on bits");
    return change;
}

request parse_link_control(const pmt::pmt_t& message)
{
    request change;
    const auto found = entries_of(message);
    for (const auto& [key, value] : found)
        read_key(key, value, change);
    if (change.frame && found.size() == 1)
        refuse("frame says only when; put the keys to change in the same dict");
    return change;
}

label parse_label(const pmt::pmt_t& value)
{
    const auto found = entries_of(value);
    int version = 0;
    for (const auto& [key, item] : found)
        if (key == "version")
            version = as_int(item, "version");
    if (version != plain_label_version && version != extended_label_version)
        refuse("the prcldpc label has version ", version, ", and this release reads ",
               plain_label_version, " and ", extended_label_version);

    label result;
    result.change.shorten = shortening();
    result.change.puncture = 0;
    result.change.repeat_after = 0;
    for (const auto& [key, item] : found) {
        if (key == "bytes")
            result.bytes = read_count(item, "bytes");
        else if (key != "version")
            read_key(key, item, result.change);
    }
    return result;
}

pmt::pmt_t make_control(const settings& settings)
{
    pmt::pmt_t dict = with_shape(code_entry(settings), settings, true);
    put(dict, keys().n, pmt::from_long(settings.length()));
    return dict;
}

pmt::pmt_t make_label(const settings& settings, uint64_t frame,
                      std::optional<size_t> bytes)
{
    pmt::pmt_t dict = with_shape(label_base(settings), settings, false);
    put(dict, keys().n, pmt::from_long(settings.length()));
    if (bytes)
        put(dict, keys().bytes, count_of(*bytes));
    put(dict, keys().frame, count_of(frame));
    return dict;
}

pmt::pmt_t make_state(const settings& settings, uint64_t frame)
{
    pmt::pmt_t dict = with_shape(code_entry(settings), settings, true);
    const any_code& code = settings.coder();
    put(dict, keys().rate, pmt::from_double(1.0 * code.k() / code.n()));
    put(dict, keys().n, pmt::from_long(code.n()));
    put(dict, keys().k, pmt::from_long(code.k()));
    put(dict, keys().frame, count_of(frame));
    put(dict, keys().ok, pmt::PMT_T);
    return dict;
}

pmt::pmt_t make_refusal(const std::string& reason, pmt::pmt_t dict)
{
    put(dict, keys().error, pmt::intern(reason));
    put(dict, keys().ok, pmt::PMT_F);
    return dict;
}

} // namespace gr::prcldpc::detail
