add_library(loopback_name MODULE loopback_name.c)
set_target_properties(loopback_name PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} PREFIX "")
add_dependencies(tasim_tests loopback_name)
