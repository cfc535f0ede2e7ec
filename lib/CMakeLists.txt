# SPDX-License-Identifier: GPL-3.0-or-later
# Static, so that the Python module is one file that needs no library path.
add_library(gnuradio-prcldpc STATIC
    blocks/decoder_fb.cc
    blocks/decoder_pdu.cc
    blocks/encoder_bb.cc
    blocks/encoder_pdu.cc
    blocks/fec_coders.cc
    blocks/label_queue.cc
    blocks/llr_demapper_cf.cc
    blocks/messages.cc
    blocks/pmt_values.cc
    blocks/settings.cc
    blocks/stats_port.cc
    blocks/tuner.cc
    phy/demapper.cc
    phy/snr_estimator.cc)
set_target_properties(gnuradio-prcldpc PROPERTIES
    POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
target_compile_options(gnuradio-prcldpc PRIVATE -Wall -Wextra)
target_link_libraries(gnuradio-prcldpc PUBLIC
    prcldpc-codec gnuradio::gnuradio-runtime gnuradio::gnuradio-fec gnuradio::gnuradio-digital)

install(TARGETS gnuradio-prcldpc prcldpc-codec ARCHIVE DESTINATION lib)
