# SPDX-License-Identifier: GPL-3.0-or-later
# Run in the build folder, by the uninstall target.
if(NOT EXISTS install_manifest.txt)
    message(FATAL_ERROR "Nothing was installed from this build folder.")
endif()
file(STRINGS install_manifest.txt files ENCODING UTF-8)
foreach(file IN LISTS files)
    file(REMOVE "$ENV{DESTDIR}${file}")
    # Python has since left its caches in our folders.
    if(file MATCHES "^(.*/(gnuradio/prcldpc|_prcldpc_setup))/__init__.py$")
        file(REMOVE_RECURSE "$ENV{DESTDIR}${CMAKE_MATCH_1}")
    endif()
endforeach()
