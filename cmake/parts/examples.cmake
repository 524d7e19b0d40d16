# Embeds the shipped scenarios, and the data files that they may name, for `tasim init`.
function(tasim_embed_examples)
    set(folder ${PROJECT_SOURCE_DIR}/scenarios)
    file(GLOB names CONFIGURE_DEPENDS RELATIVE ${folder} LIST_DIRECTORIES false ${folder}/*.yaml ${folder}/*.csv
         ${folder}/data/*)
    set(rows "")
    foreach(name IN LISTS names)
        set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${folder}/${name})
        file(SIZE ${folder}/${name} size)
        file(READ ${folder}/${name} hex HEX)
        string(REGEX REPLACE "(..)" "0x\\1," bytes "${hex}")
        string(APPEND rows "{\"${name}\", (const unsigned char[]){${bytes}0}, ${size}},\n")
    endforeach()
    file(CONFIGURE OUTPUT ${TASIM_GENERATED}/examples.inc CONTENT "${rows}")
endfunction()

tasim_embed_examples()
