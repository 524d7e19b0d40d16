set(TASIM_GENERATED ${PROJECT_BINARY_DIR}/generated)

# One folder of the layout. Its include path holds links to itself and to the folders it USES and nothing
# else, so an include that breaks the layering does not compile.
function(tasim_layer name)
    cmake_parse_arguments(LAYER "" "" "USES;LIBRARIES" ${ARGN})
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${name}/*.c)
    list(REMOVE_ITEM sources ${PROJECT_SOURCE_DIR}/cli/main.c)
    set(visible ${PROJECT_BINARY_DIR}/visible/${name})
    file(MAKE_DIRECTORY ${visible})
    foreach(folder ${name} ${LAYER_USES})
        file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${visible}/${folder} SYMBOLIC)
    endforeach()
    add_library(tasim_${name} OBJECT ${sources})
    target_include_directories(tasim_${name} PRIVATE ${visible} ${TASIM_GENERATED})
    target_link_libraries(tasim_${name} PRIVATE tasim_strict PkgConfig::GLIB m ${LAYER_LIBRARIES})
    set(TASIM_LAYERS ${TASIM_LAYERS} tasim_${name} PARENT_SCOPE)
endfunction()

# Writes registry/NAME.def with a line REGISTERED(stem) per matching file, so that adding a cluster, flow,
# event, command or test suite is adding its file.
function(tasim_registry name pattern)
    file(GLOB_RECURSE files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${pattern})
    list(TRANSFORM files REPLACE "^.*/([^/]+)\\.c$" "REGISTERED(\\1)\n")
    list(SORT files)
    list(JOIN files "" lines)
    file(CONFIGURE OUTPUT ${TASIM_GENERATED}/registry/${name}.def CONTENT "${lines}\n")
endfunction()

file(CONFIGURE OUTPUT ${TASIM_GENERATED}/version.h CONTENT "#define TASIM_VERSION \"${PROJECT_VERSION}\"\n")
