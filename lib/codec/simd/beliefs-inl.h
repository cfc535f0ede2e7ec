// SPDX-License-Identifier: GPL-3.0-or-later
//! The numbers that posteriors and messages are kept in. Negative means bit 1.

// Highway includes this file once for each instruction set.
#if defined(PRCLDPC_BELIEFS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef PRCLDPC_BELIEFS_INL_H
#undef PRCLDPC_BELIEFS_INL_H
#else
#define PRCLDPC_BELIEFS_INL_H
#endif

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace gr::prcldpc::detail::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/*
 * D is a vector of int8_t with one lane for each frame. Whatever its own width, a belief
 * meets the channel, the check rules and the decisions in bytes.
 */

//! Eight bits: the fastest, but posteriors saturate.
template <class D>
struct belief8 {
    using bytes = hn::Vec<D>;
    using magnitudes = hn::Vec<hn::RebindToUnsigned<D>>;

    bytes value;

    static HWY_INLINE belief8 from_bytes(bytes v) { return {v}; }

    HWY_INLINE magnitudes magnitude() const
    {
        return hn::BitCast(hn::RebindToUnsigned<D>(), hn::Abs(value));
    }

    //! The given magnitude, below 128, with the sign of this.
    HWY_INLINE belief8 sign_onto(magnitudes size) const
    {
        const bytes plus = hn::BitCast(D(), size);
        return {hn::IfThenElse(hn::Lt(value, hn::Zero(D())), hn::Neg(plus), plus)};
    }

    HWY_INLINE belief8 operator-(belief8 b) const
    {
        return {hn::SaturatedSub(value, b.value)};
    }
    HWY_INLINE belief8 operator^(belief8 b) const { return {hn::Xor(value, b.value)}; }
    HWY_INLINE belief8 operator&(belief8 b) const { return {hn::And(value, b.value)}; }
    HWY_INLINE belief8 operator|(belief8 b) const { return {hn::Or(value, b.value)}; }

    //! Adds a message, and cuts it to what saturation let through, so that the next
    //! iteration takes back no more than was given.
    HWY_INLINE belief8 absorb(belief8& message) const
    {
        const bytes sum = hn::SaturatedAdd(value, message.value);
        message.value = hn::Sub(sum, value);
        return {sum};
    }
};

/*!
 * Sixteen bits, in one vector for the even lanes and one for the odd. The first and last
 * bits of a word are in one or two checks only, and a frame escapes a near-codeword only
 * if the other posteriors can grow well past 8 bits.
 */
template <class D>
struct belief16 {
    using bytes = hn::Vec<D>;
    using magnitudes = hn::Vec<hn::RebindToUnsigned<D>>;
    using DW = hn::Repartition<int16_t, D>;
    using DWU = hn::RebindToUnsigned<DW>;
    using words = hn::Vec<DW>;

    words even;
    words odd;

    static HWY_INLINE belief16 from_bytes(bytes v)
    {
        const words pairs = hn::BitCast(DW(), v);
        return {hn::ShiftRight<8>(hn::ShiftLeft<8>(pairs)), hn::ShiftRight<8>(pairs)};
    }

    HWY_INLINE belief8<D> saturated() const
    {
        const auto capped = [](words w) HWY_ATTR {
            return hn::Clamp(w, hn::Set(DW(), -INT8_MAX), hn::Set(DW(), INT8_MAX));
        };
        return {hn::BitCast(D(), hn::OrAnd(hn::ShiftLeft<8>(capped(odd)), capped(even),
                                           hn::Set(DW(), UINT8_MAX)))};
    }

    HWY_INLINE magnitudes magnitude() const
    {
        const auto capped = [](words w) HWY_ATTR {
            return hn::Min(hn::BitCast(DWU(), hn::Abs(w)), hn::Set(DWU(), UINT8_MAX));
        };
        return hn::BitCast(hn::RebindToUnsigned<D>(),
                           hn::Or(capped(even), hn::ShiftLeft<8>(capped(odd))));
    }

    HWY_INLINE belief16 sign_onto(magnitudes size) const
    {
        const auto with_sign = [](words plus, words sign) HWY_ATTR {
            return hn::IfThenElse(hn::Lt(sign, hn::Zero(DW())), hn::Neg(plus), plus);
        };
        const words pairs = hn::BitCast(DW(), size);
        return {with_sign(hn::And(pairs, hn::Set(DW(), UINT8_MAX)), even),
                with_sign(high_byte(pairs), odd)};
    }

    HWY_INLINE belief16 operator-(belief16 b) const
    {
        return {hn::SaturatedSub(even, b.even), hn::SaturatedSub(odd, b.odd)};
    }
    HWY_INLINE belief16 operator^(belief16 b) const
    {
        return {hn::Xor(even, b.even), hn::Xor(odd, b.odd)};
    }
    HWY_INLINE belief16 operator&(belief16 b) const
    {
        return {hn::And(even, b.even), hn::And(odd, b.odd)};
    }

    HWY_INLINE belief16 absorb(belief16& message) const
    {
        return {hn::SaturatedAdd(even, message.even), hn::SaturatedAdd(odd, message.odd)};
    }

private:
    static HWY_INLINE words high_byte(words w)
    {
        return hn::BitCast(DW(), hn::ShiftRight<8>(hn::BitCast(DWU(), w)));
    }
};

} // namespace gr::prcldpc::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
