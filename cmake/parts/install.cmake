# What `cmake --install` and `cpack` deliver. Nothing installed names its prefix, so the tree can be moved.

# The library under the name that the installed package gives it, for projects that add this source tree.
add_library(tasim_api INTERFACE)
add_library(tasim::tasim ALIAS tasim_api)
target_include_directories(tasim_api INTERFACE ${PROJECT_SOURCE_DIR})
target_link_libraries(tasim_api INTERFACE tasim_library PkgConfig::GLIB PkgConfig::JANSSON PkgConfig::GSL)

if(NOT PROJECT_IS_TOP_LEVEL)
    return()
endif()

set(TASIM_TEMPLATES ${PROJECT_SOURCE_DIR}/cmake/install)
set(TASIM_STAGED ${PROJECT_BINARY_DIR}/staged)
set(TASIM_DATADIR ${CMAKE_INSTALL_DATADIR}/tasim)

# Assertions and debugging information name source files. A developer's build keeps their real paths.
function(tasim_hide_build_paths)
    foreach(target tasim tasim_library ${TASIM_LAYERS})
        target_compile_options(${target} PRIVATE -ffile-prefix-map=${PROJECT_SOURCE_DIR}=.
                               -ffile-prefix-map=${PROJECT_BINARY_DIR}=build)
    endforeach()
endfunction()

# Installs as `name` what the program prints for the remaining arguments.
function(tasim_install_output folder name)
    list(JOIN ARGN " " arguments)
    install(CODE "file(REMOVE [[${TASIM_STAGED}/${name}]])
                  execute_process(COMMAND [[$<TARGET_FILE:tasim>]] ${arguments}
                                  OUTPUT_FILE [[${TASIM_STAGED}/${name}]] COMMAND_ERROR_IS_FATAL ANY)")
    install(FILES ${TASIM_STAGED}/${name} DESTINATION ${folder})
endfunction()

function(tasim_install_program)
    install(TARGETS tasim)
    tasim_install_output(${CMAKE_INSTALL_MANDIR}/man1 tasim.1 manual)
    tasim_install_output(${CMAKE_INSTALL_DATADIR}/bash-completion/completions tasim completion bash)
    tasim_install_output(${CMAKE_INSTALL_DATADIR}/zsh/site-functions _tasim completion zsh)
    tasim_install_output(${CMAKE_INSTALL_DATADIR}/fish/vendor_completions.d tasim.fish completion fish)
    tasim_install_output(${TASIM_DATADIR}/wireshark tasim.lua wireshark --print-plugin)
endfunction()

function(tasim_install_examples)
    install(DIRECTORY scenarios/ DESTINATION ${TASIM_DATADIR}/scenarios FILES_MATCHING PATTERN *.yaml
            REGEX "/scenarios/[^/.]+$" EXCLUDE)
    install(DIRECTORY scenarios/files DESTINATION ${TASIM_DATADIR}/scenarios)
    install(DIRECTORY examples DESTINATION ${TASIM_DATADIR} REGEX "/examples/[^/]+/(build|out)[^/.]*$" EXCLUDE)
endfunction()

function(tasim_install_docs)
    install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
    install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR} OPTIONAL)
    # The pages link to these as they lie in the source tree.
    file(RELATIVE_PATH data ${CMAKE_INSTALL_FULL_DOCDIR} ${CMAKE_INSTALL_FULL_DATADIR}/tasim)
    foreach(folder scenarios examples)
        file(CREATE_LINK ${data}/${folder} ${TASIM_STAGED}/${folder} SYMBOLIC)
        install(FILES ${TASIM_STAGED}/${folder} DESTINATION ${CMAKE_INSTALL_DOCDIR})
    endforeach()
    # The notices of the code that the program may contain, where the system has them.
    foreach(package libbcg729-dev libglib2.0-dev libgsl-dev libjansson-dev libjs-chart.js libopencore-amrnb-dev
                    libpcre2-dev libspandsp-dev libyaml-dev nettle-dev)
        file(REAL_PATH /usr/share/doc/${package}/copyright notice)
        install(FILES ${notice} DESTINATION ${CMAKE_INSTALL_DOCDIR}/notices RENAME ${package}.txt OPTIONAL)
    endforeach()
endfunction()

function(tasim_install_library)
    install(TARGETS tasim_library)
    configure_file(${TASIM_TEMPLATES}/headers.cmake.in ${TASIM_STAGED}/headers.cmake @ONLY)
    install(SCRIPT ${TASIM_STAGED}/headers.cmake)

    # The library is an archive, so whoever links it links these too.
    set(modules "glib-2.0 jansson gsl yaml-0.1 nettle spandsp libbcg729 opencore-amrnb")
    file(RELATIVE_PATH library_to_headers ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR}/tasim)
    configure_file(${TASIM_TEMPLATES}/tasim.pc.in ${TASIM_STAGED}/tasim.pc @ONLY)
    install(FILES ${TASIM_STAGED}/tasim.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

    include(CMakePackageConfigHelpers)
    set(package ${CMAKE_INSTALL_LIBDIR}/cmake/tasim)
    configure_package_config_file(${TASIM_TEMPLATES}/tasim-config.cmake.in ${TASIM_STAGED}/tasim-config.cmake
                                  INSTALL_DESTINATION ${package}
                                  PATH_VARS CMAKE_INSTALL_LIBDIR CMAKE_INSTALL_INCLUDEDIR)
    write_basic_package_version_file(${TASIM_STAGED}/tasim-config-version.cmake COMPATIBILITY SameMinorVersion)
    install(FILES ${TASIM_STAGED}/tasim-config.cmake ${TASIM_STAGED}/tasim-config-version.cmake
            DESTINATION ${package})
endfunction()

file(MAKE_DIRECTORY ${TASIM_STAGED})
if(NOT TASIM_TESTS)
    tasim_hide_build_paths()
endif()
tasim_install_program()
tasim_install_examples()
tasim_install_docs()
tasim_install_library()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "unspecified <unspecified@example.invalid>" CACHE STRING "The Maintainer of the .deb")
set(CPACK_STRIP_FILES ON)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_PROJECT_CONFIG_FILE ${TASIM_TEMPLATES}/debian.cmake)
set(CPACK_TASIM_LATE_LIBRARIES ${TASIM_SHARED_pcap} ${TASIM_SHARED_sndfile} ${TASIM_SHARED_samplerate})
# Debian's zsh does not look in /usr/share/zsh/site-functions, and its man pages are compressed.
set(CPACK_PRE_BUILD_SCRIPTS ${TASIM_TEMPLATES}/debian_layout.cmake)
include(CPack)
