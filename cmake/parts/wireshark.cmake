# The fixed half of the Wireshark plug-in is compiled in, so that tasim needs no file beside it.
set(dissector ${PROJECT_SOURCE_DIR}/traces/wireshark/dissector.lua)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${dissector})
file(READ ${dissector} dissector_bytes HEX)
string(REGEX REPLACE "(..)" "0x\\1," dissector_bytes "${dissector_bytes}")
file(CONFIGURE OUTPUT ${TASIM_GENERATED}/wireshark_dissector.inc CONTENT "${dissector_bytes}\n")
