// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/prcldpc/decoder_fb.h>
#include <gnuradio/prcldpc/decoder_pdu.h>
#include <gnuradio/prcldpc/encoder_bb.h>
#include <gnuradio/prcldpc/encoder_pdu.h>
#include <gnuradio/prcldpc/fec_coders.h>
#include <gnuradio/prcldpc/llr_demapper_cf.h>

#include <pybind11/pybind11.h>

namespace py = pybind11;
using namespace gr::prcldpc;

namespace {

template <class Block>
auto bind_block(py::module_& module, const char* name)
{
    return py::class_<Block, gr::block, gr::basic_block, std::shared_ptr<Block>>(module,
                                                                                 name)
        .def(py::init(&Block::make));
}

template <class Coder, class Base>
void bind_coder(py::module_& module, const char* name)
{
    py::class_<Coder, Base, std::shared_ptr<Coder>>(module, name)
        .def(py::init(&Coder::make));
}

} // namespace

void bind_blocks(py::module_& module)
{
    bind_block<encoder_bb>(module, "encoder_bb").def("_set_code", &encoder_bb::set_code);
    bind_block<encoder_pdu>(module, "encoder_pdu")
        .def("_set_code", &encoder_pdu::set_code);
    bind_block<decoder_fb>(module, "decoder_fb");
    bind_block<decoder_pdu>(module, "decoder_pdu");
    bind_block<llr_demapper_cf>(module, "llr_demapper_cf")
        .def("noise_power", &llr_demapper_cf::noise_power)
        .def("set_noise_power", &llr_demapper_cf::set_noise_power,
             py::arg("noise_power"));
    bind_coder<fec_encoder, gr::fec::generic_encoder>(module, "fec_encoder");
    bind_coder<fec_decoder, gr::fec::generic_decoder>(module, "fec_decoder");
}
