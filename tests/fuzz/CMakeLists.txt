file(GLOB targets CONFIGURE_DEPENDS *_target.c)
list(APPEND targets activities.c)
target_sources(tasim_tests PRIVATE ${targets})

# Built by ./run, since it needs clang.
add_executable(tasim_fuzz EXCLUDE_FROM_ALL entry.c ${targets} ../support/command_samples.c)
set_target_properties(tasim_fuzz PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_include_directories(tasim_fuzz PRIVATE ${PROJECT_SOURCE_DIR} ${TASIM_GENERATED})
target_link_libraries(tasim_fuzz PRIVATE tasim_library PkgConfig::GLIB PkgConfig::JANSSON)
target_link_options(tasim_fuzz PRIVATE -fsanitize=fuzzer)
