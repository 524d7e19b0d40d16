# A sanitized library links only into sanitized programs.
if(NOT TASIM_SANITIZE)
    add_test(NAME install COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/moved_prefix.sh ${PROJECT_BINARY_DIR})
    set_tests_properties(install PROPERTIES ENVIRONMENT CC=${CMAKE_C_COMPILER} TIMEOUT 600)
endif()
