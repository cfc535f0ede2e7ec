# SPDX-License-Identifier: GPL-3.0-or-later
# This must be the pybind11 that built GNU Radio, or its block types are unknown at import.
find_package(pybind11 REQUIRED)
pybind11_add_module(_native NO_EXTRAS
    bindings/blocks.cc bindings/codec.cc bindings/link.cc bindings/module.cc)
target_link_libraries(_native PRIVATE gnuradio-prcldpc)

set(package ${GR_PYTHON_DIR}/gnuradio/prcldpc)
install(TARGETS _native LIBRARY DESTINATION ${package})
install(DIRECTORY ./ DESTINATION ${package}
    FILES_MATCHING PATTERN "*.py" PATTERN "*.json"
    PATTERN bindings EXCLUDE PATTERN __pycache__ EXCLUDE)
