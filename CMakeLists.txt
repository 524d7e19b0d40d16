cmake_minimum_required(VERSION 3.22)
project(tasim VERSION 0.1.0 DESCRIPTION "Simulator of Zigbee Telecom Applications networks" LANGUAGES C)

option(TASIM_TESTS "Build the tests (needs Check)" OFF)
option(TASIM_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(TASIM_STATIC "Link the program with static archives where they exist, so that it starts sooner" ON)
option(TASIM_WERROR "Treat compiler warnings as errors" OFF)

include(GNUInstallDirs)
include(cmake/Compiler.cmake)
include(cmake/Libraries.cmake)
include(cmake/Layers.cmake)

tasim_layer(sim LIBRARIES PkgConfig::GSL)
tasim_layer(radio_model USES sim LIBRARIES PkgConfig::GSL)
tasim_layer(stack LIBRARIES PkgConfig::NETTLE)
tasim_layer(ta_clusters USES stack LIBRARIES PkgConfig::GSL PkgConfig::VOICE)
tasim_layer(traces USES sim radio_model stack ta_clusters
            LIBRARIES tasim_late_libraries PkgConfig::JANSSON PkgConfig::NETTLE)
tasim_layer(scenarios USES sim radio_model stack ta_clusters traces
            LIBRARIES PkgConfig::YAML PkgConfig::JANSSON PkgConfig::GSL tasim_late_libraries PkgConfig::NETTLE)
tasim_layer(analysis USES sim radio_model stack ta_clusters traces scenarios
            LIBRARIES PkgConfig::JANSSON PkgConfig::GSL)
tasim_layer(cli USES sim radio_model stack ta_clusters traces scenarios analysis LIBRARIES PkgConfig::JANSSON)

tasim_registry(general_clusters stack/*_cluster.c)
tasim_registry(ta_clusters ta_clusters/*_cluster.c)
tasim_registry(flows scenarios/*_flow.c)
tasim_registry(events scenarios/*_event.c)
tasim_registry(commands cli/*_command.c)

add_library(tasim_library STATIC)
set_target_properties(tasim_library PROPERTIES OUTPUT_NAME tasim)
target_link_libraries(tasim_library PRIVATE ${TASIM_LAYERS})

add_executable(tasim cli/main.c)
target_include_directories(tasim PRIVATE ${PROJECT_SOURCE_DIR})
target_link_libraries(tasim PRIVATE tasim_library tasim_strict)
if(TASIM_STATIC AND NOT TASIM_SANITIZE)
    tasim_link_archives(tasim)
endif()
target_link_libraries(tasim PRIVATE PkgConfig::GLIB)

include(cmake/parts/examples.cmake)
include(cmake/parts/report.cmake)
include(cmake/parts/wireshark.cmake)
include(cmake/parts/install.cmake)

if(TASIM_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
