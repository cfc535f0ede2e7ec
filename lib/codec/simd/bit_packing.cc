// SPDX-License-Identifier: GPL-3.0-or-later
#include "codec/simd/bit_packing.h"

#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "codec/simd/bit_packing.cc"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "words are read as bytes");

HWY_BEFORE_NAMESPACE();
namespace gr::prcldpc::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

bool pack(const uint8_t* bytes, size_t count, uint64_t* words)
{
    const hn::ScalableTag<uint8_t> d;
    constexpr size_t lanes = hn::MaxLanes(d);
    auto* packed = reinterpret_cast<uint8_t*>(words);
    const auto one = hn::Set(d, 1);
    auto seen = one;
    for (size_t i = 0; i < count; i += lanes) {
        auto v = hn::Zero(d);
        if (count - i >= lanes) {
            v = hn::LoadU(d, bytes + i);
        } else {
            uint8_t last[lanes] = {};
            std::memcpy(last, bytes + i, count - i);
            v = hn::LoadU(d, last);
        }
        seen = hn::Or(seen, v);
        hn::StoreMaskBits(d, hn::TestBit(v, one), packed + i / 8);
    }
    return hn::AllTrue(d, hn::Eq(seen, one));
}

void unpack(const uint64_t* words, size_t count, uint8_t* bytes)
{
    const hn::ScalableTag<uint8_t> d;
    constexpr size_t lanes = hn::MaxLanes(d);
    const auto* packed = reinterpret_cast<const uint8_t*>(words);
    const auto one = hn::Set(d, 1);
    for (size_t i = 0; i < count; i += lanes) {
        const auto v = hn::IfThenElseZero(hn::LoadMaskBits(d, packed + i / 8), one);
        if (count - i >= lanes) {
            hn::StoreU(v, d, bytes + i);
        } else {
            uint8_t last[lanes];
            hn::StoreU(v, d, last);
            std::memcpy(bytes + i, last, count - i);
        }
    }
}

} // namespace gr::prcldpc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::prcldpc::detail {

HWY_EXPORT(pack);
HWY_EXPORT(unpack);

bool pack_bits(const uint8_t* bytes, size_t count, uint64_t* words)
{
    return HWY_DYNAMIC_DISPATCH(pack)(bytes, count, words);
}

void unpack_bits(const uint64_t* words, size_t count, uint8_t* bytes)
{
    HWY_DYNAMIC_DISPATCH(unpack)(words, count, bytes);
}

} // namespace gr::prcldpc::detail
#endif
