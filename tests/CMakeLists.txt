pkg_check_modules(CHECK REQUIRED IMPORTED_TARGET check)

file(GLOB_RECURSE suites CONFIGURE_DEPENDS *_test.c)
file(GLOB_RECURSE support CONFIGURE_DEPENDS support/*.c)
tasim_registry(suites tests/*_test.c)

add_executable(tasim_tests ${suites} ${support})
set_target_properties(tasim_tests PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_include_directories(tasim_tests PRIVATE ${PROJECT_SOURCE_DIR} ${TASIM_GENERATED})
target_link_libraries(tasim_tests PRIVATE tasim_library PkgConfig::CHECK PkgConfig::GLIB PkgConfig::JANSSON
                      PkgConfig::GSL PkgConfig::PCAP PkgConfig::AUDIO)
add_dependencies(tasim_tests tasim)
file(CONFIGURE OUTPUT ${TASIM_GENERATED}/test_paths.h CONTENT
     "#define TEST_SOURCE_DIR \"${PROJECT_SOURCE_DIR}\"\n#define TEST_BUILD_DIR \"${PROJECT_BINARY_DIR}\"\n")

foreach(suite IN LISTS suites)
    string(REGEX REPLACE "^.*/([^/]+)_test\\.c$" "\\1" name ${suite})
    add_test(NAME ${name} COMMAND tasim_tests ${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
    set_tests_properties(${name} PROPERTIES SKIP_REGULAR_EXPRESSION "100%: Checks: 0," TIMEOUT 600)
endforeach()

add_subdirectory(bench)
add_subdirectory(examples)
add_subdirectory(fuzz)
add_subdirectory(im)
add_subdirectory(install)
add_subdirectory(invariants)
add_subdirectory(slurm)
add_subdirectory(stack)
