# SPDX-License-Identifier: GPL-3.0-or-later
# The first python3 on PATH is often not the one that GNU Radio was built for.
string(REPLACE ":" ";" folders "$ENV{PATH}:/usr/bin")
foreach(folder IN LISTS folders)
    execute_process(
        COMMAND ${folder}/python3 -c "import sys, gnuradio.gr; print(sys.executable, end='')"
        RESULT_VARIABLE failed OUTPUT_VARIABLE python ERROR_QUIET)
    if(NOT failed)
        set(PYTHON_EXECUTABLE ${python} CACHE FILEPATH "The Python that has GNU Radio")
        return()
    endif()
endforeach()
message(FATAL_ERROR "No python3 here can import gnuradio; install GNU Radio 3.10.")
