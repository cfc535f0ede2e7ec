// SPDX-License-Identifier: GPL-3.0-or-later
// The framer's labels and descriptions, through the whole deframer. No search would guess
// a CRC or a codeword, so the input says what each group holds and this adds those.
//   a group: flags, n - 1 (2 bytes), frames, slip, the body's length, the body
#include "checks.h"

#include "framing/deframer.h"

#include <fuzzer/FuzzedDataProvider.h>

namespace {

using namespace gr::prcldpc;
using namespace gr::prcldpc::detail::framing;

class sink : public listener
{
    float* on_frames(const frame_grid& grid, int64_t, int64_t count) override
    {
        fuzz::require(count >= 0 && count * grid.code.n() <= most_payload_bits,
                      "frames come a group at a time");
        d_room = std::vector<float>(count * grid.code.n());
        return d_room.data();
    }
    void on_lock(const marker_match&) override {}
    void on_slip(const marker_match&, int64_t) override {}
    void on_loss(int64_t) override {}
    void on_end(int64_t) override {}
    void on_refusal(const std::string&) override {}

    std::vector<float> d_room;
};

void add_chunks(const uint8_t* bytes, size_t count, std::vector<uint8_t>& bits)
{
    for (size_t at = 0; at < count; at += chunk_bytes) {
        std::array<uint8_t, 8 * chunk_bytes> message{};
        for (size_t i = 0; i < message.size() && at + i / 8 < count; ++i)
            message[i] = bytes[at + i / 8] >> (7 - i % 8) & 1;
        std::array<uint8_t, chunk_bits> word{};
        chunk_code().encode(message.data(), 1, word.data());
        for (size_t i = 0; i < word.size(); ++i)
            bits.push_back(word[i] ^ whitening()[i]);
    }
}

//! What the deframer makes of a description must be usable, and be described alike.
void check_description(std::vector<uint8_t> text, int n, const code& own)
{
    text.resize((text.size() + chunk_bytes - 1) / chunk_bytes * chunk_bytes);
    const auto parsed = description::from_bytes(text);
    fuzz::require(parsed.has_value(), "a right CRC is accepted");
    std::optional<detail::any_code> found;
    try {
        found = parsed->code_at(n, own);
    } catch (const std::invalid_argument&) {
        return;
    }
    const auto again = description(*found).code_at(n, own);
    fuzz::require(found->n() == n && *again.polynomial() == *found->polynomial(),
                  "a code survives its description");
    fuzz::require_usable(*found, false);
}

std::vector<uint8_t> next_group(FuzzedDataProvider& in, const code& own)
{
    auto head = in.ConsumeBytes<uint8_t>(6);
    head.resize(6);
    auto text = in.ConsumeBytes<uint8_t>(head[5] % 128);
    text.insert(text.begin(), static_cast<uint8_t>(text.size()));
    const unsigned sum = crc(text.data(), 8 * text.size(), 16, 0x1021);
    text.insert(text.end(), {static_cast<uint8_t>(sum >> 8), static_cast<uint8_t>(sum)});

    group_label label;
    label.version = (head[0] >> 6) ^ format_version;
    label.continues = (head[0] & 32) != 0;
    label.described = (head[0] & 16) != 0;
    label.last = (head[0] & 8) != 0;
    label.byte_phase = head[0] & 7;
    label.n = head[1] * 256 + head[2] + 1;
    label.shape = static_cast<int>(sum & 0xFFF);
    check_description(text, label.n, own);

    std::vector<uint8_t> bits;
    for (int i = 0; i < marker_bits; ++i)
        bits.push_back(marker_bit(i));
    add_chunks(pack_label(label).data(), chunk_bytes, bits);
    if (label.described)
        add_chunks(text.data(), text.size(), bits);
    // Zeros are a word of every code.
    const int64_t length = payload_bits(head[3], label.n) + static_cast<int8_t>(head[4]);
    bits.insert(bits.end(), whitening().begin(),
                whitening().begin() + std::clamp<int64_t>(length, 0, 2 * group_bits));
    return bits;
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    static const code own(parse_ruler("paper-75"), 150);
    sink frames;
    deframer reader(own, frames);
    FuzzedDataProvider in(data, size);
    for (int group = 0; group < 6 && in.remaining_bytes() > 0; ++group) {
        std::vector<float> llr;
        for (const uint8_t bit : next_group(in, own))
            llr.push_back(bit != 0 ? 4 : -4);
        reader.push(llr.data(), llr.size());
        if (group % 2 == 1)
            reader.hurry();
    }
    reader.finish();
    return 0;
}
