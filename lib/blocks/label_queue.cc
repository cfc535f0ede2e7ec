// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/label_queue.h"

#include "codec/errors.h"

#include <algorithm>

namespace gr::prcldpc::detail {
namespace {

//! In LLRs: how far a mapper may move a tag, and how far from its frame is "far".
constexpr uint64_t near = 4;
constexpr uint64_t far = 64;

uint64_t distance(uint64_t a, uint64_t b) { return a > b ? a - b : b - a; }

} // namespace

void label_queue::add(const pmt::pmt_t& value, uint64_t position)
{
    d_state.guard([&] {
        request change = parse_label(value).change;
        if (!change.frame)
            refuse("the prcldpc tag names no frame");
        d_labels.push_back({std::move(change), position});
    });
}

uint64_t label_queue::frame_for(const placed_label& label, uint64_t frame,
                                uint64_t start) const
{
    const uint64_t n = d_tuner.sent().n();
    const uint64_t named = label.change.frame.value_or(frame);
    if (d_in_step && named >= frame)
        return named;
    for (const uint64_t ahead : {0, 1})
        if (distance(label.position, start + ahead * n) <= near &&
            distance(named, frame + ahead) > far / n)
            return frame + ahead;
    return named;
}

void label_queue::advance_to(uint64_t frame, uint64_t start)
{
    d_tuner.advance_to(frame);
    for (; !d_labels.empty(); d_labels.pop_front()) {
        placed_label& label = d_labels.front();
        const uint64_t end = start + d_tuner.sent().n();
        const bool in_frame = label.position < end;
        if (!in_frame && (label.change.frame != frame || label.position >= end + far))
            return;
        const uint64_t due = in_frame ? frame_for(label, frame, start) : frame;
        d_state.guard([&] {
            const bool by_name = due == label.change.frame;
            if (due > frame)
                d_tuner.schedule(std::move(label.change), due);
            else
                d_tuner.follow(d_tuner.current().after(label.change), frame);
            d_in_step = by_name;
            if (due < frame)
                refuse("the tag for frame ", due, " came only in frame ", frame,
                       ", so frames may be out of step from here");
        });
    }
}

uint64_t label_queue::steady_frames(uint64_t frame, uint64_t start) const
{
    uint64_t frames = d_tuner.steady_frames(frame);
    if (!d_labels.empty()) {
        const placed_label& next = d_labels.front();
        frames = std::min(frames, (next.position - start) / d_tuner.sent().n());
        if (const uint64_t named = next.change.frame.value_or(0); named > frame)
            frames = std::min(frames, named - frame);
    }
    return frames;
}

} // namespace gr::prcldpc::detail
