# SPDX-License-Identifier: GPL-3.0-or-later
# The codec alone with codec_check.cc, for sanitizers and for other processors.
cmake_minimum_required(VERSION 3.19)
project(prcldpc-codec-check LANGUAGES CXX)

if(CMAKE_CROSSCOMPILING)
    # With one fixed target, Highway's headers are enough.
    find_path(HWY_HEADERS hwy/highway.h PATHS /usr/include REQUIRED)
    file(COPY ${HWY_HEADERS}/hwy DESTINATION ${PROJECT_BINARY_DIR}/include)
    add_library(hwy::hwy INTERFACE IMPORTED)
    target_include_directories(hwy::hwy INTERFACE ${PROJECT_BINARY_DIR}/include)
    add_compile_definitions(HWY_COMPILE_ONLY_STATIC ONE_INSTRUCTION_SET)
endif()

add_subdirectory(../../lib/codec codec)
add_executable(codec_check codec_check.cc)
target_compile_options(codec_check PRIVATE -ffp-contract=off)
target_link_libraries(codec_check PRIVATE prcldpc-codec)
