// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/settings.h"

#include <pmt/pmt.h>

#include <optional>
#include <string>

//! The formats of `ctrl` and `state`, and of the label that travels with a frame.
namespace gr::prcldpc::detail {

//! The key of the label among stream tags and in PDU metadata.
const pmt::pmt_t& label_key();

struct label {
    request change;
    std::optional<size_t> bytes; //!< of a PDU before padding
};

//! These throw std::invalid_argument with the reason.
request parse_control(const pmt::pmt_t& message);
request parse_link_control(const pmt::pmt_t& message); //!< with `modulation`
label parse_label(const pmt::pmt_t& value);

//! The control message that leads to these settings from any others.
pmt::pmt_t make_control(const settings& settings);

pmt::pmt_t make_label(const settings& settings, uint64_t frame,
                      std::optional<size_t> bytes = std::nullopt);

pmt::pmt_t make_state(const settings& settings, uint64_t frame);

pmt::pmt_t make_refusal(const std::string& reason);

} // namespace gr::prcldpc::detail
