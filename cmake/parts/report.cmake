# The report's page and its plotting library are compiled in, by a step that runs only when they change.
find_file(TASIM_CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js NO_DEFAULT_PATH
          DOC "The minified UMD build of Chart.js 3")
if(NOT TASIM_CHART_JS)
    message(FATAL_ERROR "Chart.js 3 is missing: install libjs-chart.js, or set TASIM_CHART_JS to its chart.min.js")
endif()

file(GLOB report_page_files CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/analysis/report/page/*)
add_custom_command(
    OUTPUT ${TASIM_GENERATED}/report_template.c
    COMMAND ${CMAKE_COMMAND} -DPAGE=${PROJECT_SOURCE_DIR}/analysis/report/page -DCHART_JS=${TASIM_CHART_JS}
            -DOUTPUT=${TASIM_GENERATED}/report_template.c -P ${PROJECT_SOURCE_DIR}/cmake/EmbedReport.cmake
    DEPENDS ${report_page_files} ${TASIM_CHART_JS} ${PROJECT_SOURCE_DIR}/cmake/EmbedReport.cmake
    VERBATIM)
target_sources(tasim_library PRIVATE ${TASIM_GENERATED}/report_template.c)
