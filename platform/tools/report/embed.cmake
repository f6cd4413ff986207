# Writes OUTPUT, a C++ file with page.html in which each @NAME@ has become that part of the page.
# CHART_JS is the path of the system's Chart.js.
file(READ ${CHART_JS} LIBRARY)
string(REGEX REPLACE "//# sourceMappingURL=[^\n]*" "" LIBRARY "${LIBRARY}")
file(READ ${CMAKE_CURRENT_LIST_DIR}/page.css STYLE)
set(SCRIPTS "")
foreach(name parts charts timeline run difference sweep main)
  file(READ ${CMAKE_CURRENT_LIST_DIR}/${name}.js script)
  string(APPEND SCRIPTS "${script}")
endforeach()
file(READ ${CMAKE_CURRENT_LIST_DIR}/page.html page)
string(CONFIGURE "${page}" page @ONLY)
file(WRITE ${OUTPUT} "namespace linxsim {\nextern const char kReportPage[] = R\"page(${page})page\";\n}\n")
