// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "codec/geometry.h"

namespace gr::prcldpc::detail {

//! See code::encode.
bool encode(const geometry& code, const uint8_t* bits, size_t frames, uint8_t* words);

} // namespace gr::prcldpc::detail
