# The fixed parts of the Wireshark plug-in are compiled in, so that tasim needs no file beside it.
foreach(part dissector interaction_model)
    set(script ${PROJECT_SOURCE_DIR}/traces/wireshark/${part}.lua)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${script})
    file(READ ${script} script_bytes HEX)
    string(REGEX REPLACE "(..)" "0x\\1," script_bytes "${script_bytes}")
    file(CONFIGURE OUTPUT ${TASIM_GENERATED}/wireshark_${part}.inc CONTENT "${script_bytes}\n")
endforeach()
