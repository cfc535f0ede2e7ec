# SPDX-License-Identifier: GPL-3.0-or-later
# The codec needs no GNU Radio, so it also builds alone: for sanitizers, or another CPU.
add_library(prcldpc-codec STATIC
    check_order.cc
    code.cc
    decoder.cc
    decoder_engine.cc
    encoder.cc
    extension.cc
    geometry.cc
    graph.cc
    layers.cc
    matrix_code.cc
    ruler.cc
    slip_detector.cc
    tail_solver.cc
    text.cc
    rescue/acceptance.cc
    rescue/guesses.cc
    rescue/near_codewords.cc
    rescue/osd.cc
    rescue/rescuer.cc
    simd/bit_packing.cc
    simd/gaussian.cc
    simd/instruction_set.cc
    simd/lane_pool.cc)
set_target_properties(prcldpc-codec PROPERTIES
    POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden)
target_compile_features(prcldpc-codec PUBLIC cxx_std_17)
target_include_directories(prcldpc-codec PUBLIC
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/../../include>
    $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/..>)

file(GLOB codes CONFIGURE_DEPENDS
    ${CMAKE_CURRENT_SOURCE_DIR}/../../python/prcldpc/catalogue/codes/*.json)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${codes})
foreach(file IN LISTS codes)
    file(READ ${file} entry)
    string(JSON name GET "${entry}" name)
    string(JSON ruler GET "${entry}" ruler)
    string(REGEX REPLACE "[^0-9]+" " " ruler "${ruler}")
    string(JSON extension ERROR_VARIABLE is_plain GET "${entry}" extension)
    set(numbers "")
    if(NOT is_plain)
        foreach(key first_word band_length unsent)
            string(JSON number GET "${extension}" ${key})
            string(APPEND numbers " ${number}")
        endforeach()
        string(JSON bands GET "${extension}" bands)
        string(REGEX MATCHALL "[0-9][^]]*" bands "${bands}")
        foreach(band IN LISTS bands)
            string(REGEX MATCHALL "[0-9]+" taps "${band}")
            list(LENGTH taps count)
            list(JOIN taps " " taps)
            string(APPEND numbers " ${count} ${taps}")
        endforeach()
    endif()
    string(APPEND named_rulers "{\"${name}\", \"${ruler}\", \"${numbers}\"},\n")
endforeach()
configure_file(named_rulers.h.in codec/named_rulers.h @ONLY)
target_include_directories(prcldpc-codec PRIVATE ${CMAKE_CURRENT_BINARY_DIR})

if(NOT TARGET hwy::hwy)
    find_package(hwy 1.0.3 QUIET)
    if(NOT hwy_FOUND)
        # The leading space keeps CMake from wrapping the line.
        message(FATAL_ERROR " Found no Highway 1.0.3 or later. Install libhwy-dev, or conda's "
            "libhwy; where those are older, as on Ubuntu 22.04, see docs/install.md.")
    endif()
endif()
target_link_libraries(prcldpc-codec PRIVATE hwy::hwy)

# The kernels need vectors of a known size, and of 16 bytes at least. So scalable targets
# are off, and the fallback is EMU128, which Highway avoids before GCC 12.3 for a
# miscompilation; the tests hold it to the same bits as the others. Each Highway adds
# variants of x86 and ARM, all with lower bits than NEON, so those that we want are named.
set(highway_targets
    HWY_BROKEN_EMU128=0
    "HWY_DISABLED_TARGETS=(((HWY_NEON-1)&~(HWY_AVX3|HWY_AVX2|HWY_SSE4))|HWY_RVV)")
set(highway_targets ${highway_targets} PARENT_SCOPE)
target_compile_definitions(prcldpc-codec PRIVATE ${highway_targets})

# A fused multiply-add rounds differently, and not every instruction set has one.
target_compile_options(prcldpc-codec PRIVATE
    -Wall -Wextra -Wno-psabi -ffp-contract=off -fno-strict-aliasing)
