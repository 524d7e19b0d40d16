add_library(loopback_name MODULE loopback_name.c)
set_target_properties(loopback_name PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR} PREFIX "")
add_dependencies(tasim_tests loopback_name)
# It is loaded into programs that have no sanitizer runtime.
target_compile_options(loopback_name PRIVATE -fno-sanitize=all)
target_link_options(loopback_name PRIVATE -fno-sanitize=all)
