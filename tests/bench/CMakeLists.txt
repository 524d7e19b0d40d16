add_executable(medium_bench EXCLUDE_FROM_ALL medium_bench.c)
set_target_properties(medium_bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_include_directories(medium_bench PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(medium_bench PRIVATE tasim_library tasim_strict PkgConfig::GLIB PkgConfig::GSL)
