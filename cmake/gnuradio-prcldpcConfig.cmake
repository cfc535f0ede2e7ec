# SPDX-License-Identifier: GPL-3.0-or-later
# Gives prcldpc::codec and, with COMPONENTS blocks, prcldpc::blocks.
include(CMakeFindDependencyMacro)
if(NOT TARGET hwy::hwy)
    find_dependency(hwy)
endif()
include("${CMAKE_CURRENT_LIST_DIR}/codec.cmake")
if("blocks" IN_LIST gnuradio-prcldpc_FIND_COMPONENTS)
    find_dependency(Gnuradio 3.10 COMPONENTS blocks fec fft filter analog digital)
    include("${CMAKE_CURRENT_LIST_DIR}/blocks.cmake")
endif()
