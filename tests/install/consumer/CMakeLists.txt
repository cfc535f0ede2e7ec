# SPDX-License-Identifier: GPL-3.0-or-later
cmake_minimum_required(VERSION 3.19)
project(consumer CXX C)

find_package(gnuradio-prcldpc 0.1 REQUIRED)
add_executable(codec codec.cc)
target_link_libraries(codec prcldpc::codec)

find_package(gnuradio-prcldpc REQUIRED COMPONENTS blocks)
add_executable(blocks blocks.cc)
target_link_libraries(blocks prcldpc::blocks)
