# Read by cpack: the control fields of the .deb.
if(NOT CPACK_GENERATOR STREQUAL "DEB")
    return()
endif()

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Runs YAML scenarios deterministically, and gives results, reports and captures.
Includes example scenarios, a Wireshark plug-in and the C library.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# Only for building against the C library.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "pkgconf, libglib2.0-dev, libjansson-dev, libgsl-dev, libyaml-dev, nettle-dev, \
libspandsp-dev, libbcg729-dev, libopencore-amrnb-dev")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "tshark, wireshark")

# dpkg-shlibdeps cannot see the libraries that are loaded on demand.
set(packages "")
foreach(library IN LISTS CPACK_TASIM_LATE_LIBRARIES)
    file(REAL_PATH ${library} file)
    # Where /lib is a link to /usr/lib, dpkg may know a file by either name.
    string(REGEX REPLACE "^/usr" "*" pattern ${file})
    execute_process(COMMAND dpkg-query --search ${pattern} OUTPUT_VARIABLE owner ERROR_QUIET)
    if(NOT owner MATCHES "^([^:]+):")
        message(FATAL_ERROR "${file} belongs to no Debian package, so the .deb cannot depend on it")
    endif()
    list(APPEND packages ${CMAKE_MATCH_1})
endforeach()
list(JOIN packages ", " CPACK_DEBIAN_PACKAGE_DEPENDS)
