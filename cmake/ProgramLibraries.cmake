# Sets `build_program` from LINXSIM_PROGRAM and from whether the libraries beyond the model's are there.

set(build_program OFF)
if(NOT LINXSIM_PROGRAM AND NOT LINXSIM_TESTS)
  return()
endif()

find_package(PkgConfig QUIET)
if(PKG_CONFIG_FOUND)
  pkg_check_modules(LibElf QUIET IMPORTED_TARGET libelf)
endif()
find_package(CLI11 CONFIG QUIET)
find_package(nlohmann_json CONFIG QUIET)
find_package(tomlplusplus CONFIG QUIET)
find_file(LINXSIM_CHART_JS NAMES chart.min.js PATHS /usr/share/javascript/chart.js
          DOC "Chart.js 3, which reports embed")
set(ChartJs_FOUND ${LINXSIM_CHART_JS})

set(libraries PKG_CONFIG LibElf CLI11 nlohmann_json tomlplusplus ChartJs)
set(packages pkgconf libelf-dev libcli11-dev nlohmann-json3-dev libtomlplusplus-dev libjs-chart.js)
set(missing "")
foreach(each IN ZIP_LISTS libraries packages)
  if(NOT ${each_0}_FOUND)
    string(APPEND missing " ${each_1}")
  endif()
endforeach()

if(NOT missing)
  set(build_program ON)
elseif(LINXSIM_PROGRAM STREQUAL "AUTO" AND NOT LINXSIM_TESTS)
  message(STATUS "linxsim: building the model library alone. The SoC and the program need:${missing}")
else()
  message(FATAL_ERROR "The SoC, the linxsim program and the tests need these Debian packages:${missing}")
endif()
