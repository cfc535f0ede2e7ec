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

if(NOT PYTHON_EXECUTABLE)
    include(cmake/find_python.cmake)
endif()
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fec fft filter analog digital)

if(SKBUILD)
    set(GR_PYTHON_DIR .)
endif()

add_subdirectory(lib)
add_subdirectory(python)

if(SKBUILD)
    return() # a wheel holds the Python packages alone
endif()

install(DIRECTORY include/gnuradio DESTINATION include)
install(DIRECTORY grc/ DESTINATION share/gnuradio/grc/blocks)
install(DIRECTORY examples/ DESTINATION share/gnuradio/examples/prcldpc
        FILES_MATCHING PATTERN "*.grc")
configure_file(apps/prcldpc.in apps/prcldpc @ONLY)
install(PROGRAMS ${PROJECT_BINARY_DIR}/apps/prcldpc DESTINATION bin)

set(config lib/cmake/gnuradio-prcldpc)
set_target_properties(prcldpc-codec PROPERTIES EXPORT_NAME codec)
set_target_properties(gnuradio-prcldpc PROPERTIES EXPORT_NAME blocks)
install(TARGETS prcldpc-codec EXPORT codec ARCHIVE DESTINATION lib INCLUDES DESTINATION include)
install(TARGETS gnuradio-prcldpc EXPORT blocks ARCHIVE DESTINATION lib)
install(EXPORT codec NAMESPACE prcldpc:: DESTINATION ${config})
install(EXPORT blocks NAMESPACE prcldpc:: DESTINATION ${config})
include(CMakePackageConfigHelpers)
write_basic_package_version_file(gnuradio-prcldpcConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/gnuradio-prcldpcConfig.cmake
    ${PROJECT_BINARY_DIR}/gnuradio-prcldpcConfigVersion.cmake DESTINATION ${config})

add_custom_target(uninstall ${CMAKE_COMMAND} -P ${PROJECT_SOURCE_DIR}/cmake/uninstall.cmake)
