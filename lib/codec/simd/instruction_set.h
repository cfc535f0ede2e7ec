// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <string>
#include <vector>

namespace gr::prcldpc::detail {

//! The instruction sets that this build has and this processor runs, best first.
std::vector<std::string> instruction_sets();

//! The one that the encoder and new decoders use.
std::string instruction_set();

//! For tests and benchmarks. Not while another thread encodes or decodes.
void use_instruction_set(const std::string& name);

} // namespace gr::prcldpc::detail
