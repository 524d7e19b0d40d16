add_executable(medium_bench EXCLUDE_FROM_ALL medium_bench.c)
set_target_properties(medium_bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_include_directories(medium_bench PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(medium_bench PRIVATE tasim_library tasim_strict PkgConfig::GLIB PkgConfig::GSL)

# Instruction counts hold for one kind of build, which instructions_test.c compares with the stored one.
string(TOUPPER "${CMAKE_BUILD_TYPE}" build_type)
set(kind ${CMAKE_C_COMPILER_ID} ${CMAKE_C_COMPILER_VERSION} ${CMAKE_SYSTEM_PROCESSOR} ${CMAKE_C_FLAGS}
    ${CMAKE_C_FLAGS_${build_type}} static=${TASIM_STATIC} sanitize=${TASIM_SANITIZE})
list(JOIN kind " " kind)
string(REGEX REPLACE "[\"\\]" "" kind "${kind}")
file(CONFIGURE OUTPUT ${TASIM_GENERATED}/build_kind.h CONTENT "#define BUILD_KIND \"@kind@\"\n" @ONLY)
