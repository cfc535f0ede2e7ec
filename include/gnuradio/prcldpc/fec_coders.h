// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/fec/generic_decoder.h>
#include <gnuradio/fec/generic_encoder.h>
#include <gnuradio/prcldpc/decoder.h>

namespace gr::prcldpc {

//! A coder for GNU Radio's streaming, tagged and async FEC encoders.
class fec_encoder : public fec::generic_encoder
{
public:
    static std::shared_ptr<fec_encoder> make(const code& code);

protected:
    using generic_encoder::generic_encoder;
};

//! A coder for GNU Radio's streaming, tagged and async FEC decoders.
class fec_decoder : public fec::generic_decoder
{
public:
    //! The input times `llr_scale` is taken for the LLRs.
    static std::shared_ptr<fec_decoder> make(const code& code, float llr_scale = 1,
                                             const decoder_options& options = {});

protected:
    using generic_decoder::generic_decoder;
};

} // namespace gr::prcldpc
