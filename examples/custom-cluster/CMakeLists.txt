# Builds tasim with this folder's cluster and traffic type. A copy of the folder builds anywhere with
#   cmake -B build -DTASIM_SOURCE_DIR=/path/to/tasim && cmake --build build --target tasim_turnstile
cmake_minimum_required(VERSION 3.22)
project(turnstile LANGUAGES C)

set(TASIM_SOURCE_DIR ${CMAKE_CURRENT_SOURCE_DIR}/../.. CACHE PATH "tasim's source tree")
if(NOT TARGET tasim_library)
    add_subdirectory(${TASIM_SOURCE_DIR} tasim EXCLUDE_FROM_ALL)
endif()

find_package(PkgConfig REQUIRED)
pkg_check_modules(TURNSTILE REQUIRED IMPORTED_TARGET glib-2.0 jansson gsl)

add_executable(tasim_turnstile main.c turnstile.c visitors.c)
target_include_directories(tasim_turnstile PRIVATE ${TASIM_SOURCE_DIR})
target_link_libraries(tasim_turnstile PRIVATE tasim_library PkgConfig::TURNSTILE)
