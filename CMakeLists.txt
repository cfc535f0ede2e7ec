# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.19)
project(gr-prcldpc VERSION 0.1.0 LANGUAGES CXX C)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)

add_subdirectory(lib/codec)

find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fec fft filter analog digital)

add_subdirectory(lib)
add_subdirectory(python/prcldpc)

install(DIRECTORY include/gnuradio DESTINATION include)
install(DIRECTORY grc/ DESTINATION share/gnuradio/grc/blocks)
install(DIRECTORY examples/ DESTINATION share/gnuradio/examples/prcldpc
        FILES_MATCHING PATTERN "*.grc")
configure_file(apps/prcldpc.in apps/prcldpc @ONLY)
install(PROGRAMS ${PROJECT_BINARY_DIR}/apps/prcldpc DESTINATION bin)
