add_subdirectory(${PROJECT_SOURCE_DIR}/examples/custom-cluster ${PROJECT_BINARY_DIR}/custom-cluster)
target_link_libraries(tasim_turnstile PRIVATE tasim_strict)
add_dependencies(tasim_tests tasim_turnstile)
