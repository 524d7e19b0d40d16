find_package(PkgConfig REQUIRED)
pkg_check_modules(GLIB REQUIRED IMPORTED_TARGET glib-2.0>=2.70)
pkg_check_modules(GSL REQUIRED IMPORTED_TARGET gsl)
pkg_check_modules(YAML REQUIRED IMPORTED_TARGET yaml-0.1)
pkg_check_modules(NETTLE REQUIRED IMPORTED_TARGET nettle)
pkg_check_modules(JANSSON REQUIRED IMPORTED_TARGET jansson)
pkg_check_modules(PCAP REQUIRED IMPORTED_TARGET libpcap)
pkg_check_modules(VOICE REQUIRED IMPORTED_TARGET spandsp libbcg729 opencore-amrnb)
pkg_check_modules(AUDIO REQUIRED IMPORTED_TARGET sndfile samplerate)

# For traces/late_library.h: the headers of libraries that are loaded on demand, and the files to load.
add_library(tasim_late_libraries INTERFACE)
target_include_directories(tasim_late_libraries SYSTEM INTERFACE ${PCAP_INCLUDE_DIRS} ${AUDIO_INCLUDE_DIRS})
target_link_libraries(tasim_late_libraries INTERFACE ${CMAKE_DL_LIBS})

function(tasim_name_late_libraries)
    set(lines "")
    foreach(name IN LISTS ARGN)
        find_library(TASIM_SHARED_${name} lib${name}${CMAKE_SHARED_LIBRARY_SUFFIX} REQUIRED
                     HINTS ${PCAP_LIBRARY_DIRS} ${AUDIO_LIBRARY_DIRS})
        set(file ${TASIM_SHARED_${name}})
        # By its run-time name, which outlives an upgrade and needs no development package.
        execute_process(COMMAND ${CMAKE_OBJDUMP} -p ${file} OUTPUT_VARIABLE headers ERROR_QUIET)
        cmake_path(GET file PARENT_PATH folder)
        if(headers MATCHES "SONAME +([^\n]+)")
            set(file ${CMAKE_MATCH_1})
            if(NOT folder IN_LIST CMAKE_C_IMPLICIT_LINK_DIRECTORIES)
                set(file ${folder}/${file})
            endif()
        endif()
        string(TOUPPER ${name} macro)
        string(APPEND lines "#define LIB${macro}_FILE \"${file}\"\n")
    endforeach()
    file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/generated/late_libraries.h CONTENT "${lines}")
endfunction()
tasim_name_late_libraries(pcap sndfile samplerate)

# Loading shared libraries takes longer than simulating a small scenario. This puts the static archives that
# exist ahead of them, so that the linker drops the shared ones. The C library stays shared.
function(tasim_link_archives program)
    set(archives "")
    foreach(name spandsp bcg729 opencore-amrnb gsl gslcblas yaml nettle jansson glib-2.0 pcre2-8)
        find_library(TASIM_ARCHIVE_${name} lib${name}.a NO_DEFAULT_PATH
                     HINTS ${VOICE_LIBRARY_DIRS} ${GSL_LIBRARY_DIRS} ${GLIB_LIBDIR})
        if(TASIM_ARCHIVE_${name})
            list(APPEND archives ${TASIM_ARCHIVE_${name}})
        endif()
    endforeach()

    # At a fixed address, the tables of keys and clusters need no relocation and are read only where used.
    set(options -no-pie -Wl,--as-needed,--gc-sections)

    # An archive may need a library that is not listed.
    include(CheckCSourceCompiles)
    set(CMAKE_REQUIRED_LINK_OPTIONS ${options})
    foreach(function g726_init initBcg729EncoderChannel Encoder_Interface_init gsl_ran_gaussian yaml_parser_parse
                     nettle_aes128_encrypt json_pack g_regex_new)
        list(APPEND CMAKE_REQUIRED_LINK_OPTIONS -Wl,-u,${function})
    endforeach()
    set(CMAKE_REQUIRED_LIBRARIES ${archives} ${VOICE_LINK_LIBRARIES} ${GSL_LINK_LIBRARIES} ${YAML_LINK_LIBRARIES}
        ${NETTLE_LINK_LIBRARIES} ${JANSSON_LINK_LIBRARIES} ${GLIB_LINK_LIBRARIES} m -pthread)
    check_c_source_compiles("int main(void) { return 0; }" TASIM_ARCHIVES_LINK)
    if(TASIM_ARCHIVES_LINK)
        target_link_libraries(${program} PRIVATE ${archives} -pthread)
        target_link_options(${program} PRIVATE ${options})
    endif()
endfunction()
