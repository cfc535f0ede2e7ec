// SPDX-License-Identifier: GPL-3.0-or-later
#include <pybind11/pybind11.h>

void bind_codec(pybind11::module_& module);
void bind_blocks(pybind11::module_& module);
void bind_link(pybind11::module_& module);

PYBIND11_MODULE(_native, module)
{
    // These register the base classes of our blocks and coders.
    for (const char* name : {"gnuradio.gr", "gnuradio.fec", "gnuradio.digital"})
        pybind11::module_::import(name);
    bind_codec(module);
    bind_blocks(module);
    bind_link(module);
}
