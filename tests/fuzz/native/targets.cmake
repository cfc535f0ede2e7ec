# SPDX-License-Identifier: GPL-3.0-or-later
# .ci/fuzz adds this to the project. Each source here becomes a libFuzzer program of its name.
file(GLOB fuzzers CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/*.cc)
foreach(source IN LISTS fuzzers)
    get_filename_component(name ${source} NAME_WE)
    add_executable(fuzz-${name} ${source})
    target_link_libraries(fuzz-${name} PRIVATE gnuradio-prcldpc)
    target_link_options(fuzz-${name} PRIVATE -fsanitize=fuzzer)
endforeach()
