# Builds tasim with this folder's cluster and traffic type: cmake -B build && cmake --build build
# A copy of the folder uses the installed tasim (-DCMAKE_PREFIX_PATH=PREFIX), or -DTASIM_SOURCE_DIR=/path/to/tasim.
cmake_minimum_required(VERSION 3.22)
project(turnstile LANGUAGES C)

find_path(TASIM_SOURCE_DIR cli/tasim.c PATHS ${CMAKE_CURRENT_SOURCE_DIR}/../.. NO_DEFAULT_PATH
          DOC "tasim's source tree, to use instead of an installed tasim")
if(NOT TASIM_SOURCE_DIR)
    find_package(tasim 0.1 REQUIRED)
elseif(NOT TARGET tasim::tasim)
    add_subdirectory(${TASIM_SOURCE_DIR} tasim EXCLUDE_FROM_ALL)
endif()

add_executable(tasim_turnstile main.c turnstile.c visitors.c)
target_link_libraries(tasim_turnstile PRIVATE tasim::tasim)
