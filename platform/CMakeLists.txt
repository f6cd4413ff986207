# The SoC of <linxsim/soc.hpp>.
file(GLOB_RECURSE soc_sources CONFIGURE_DEPENDS soc/*.cpp support/*.cpp)
add_library(linxsim_platform STATIC ${soc_sources})
target_link_libraries(linxsim_platform PUBLIC linxsim_sw linxsim_model)

# The command line of <linxsim/simulator.hpp>, and every tool behind it.
file(GLOB_RECURSE tools_sources CONFIGURE_DEPENDS system/*.cpp tools/*.cpp cli/*.cpp)
list(FILTER tools_sources EXCLUDE REGEX "/platform/(tools/bench/[^/]*|cli/main.cpp)$")
add_library(linxsim_tools STATIC ${tools_sources})
add_library(linxsim::tools ALIAS linxsim_tools)
target_link_libraries(linxsim_tools PUBLIC linxsim_platform
                      PRIVATE tomlplusplus::tomlplusplus $<BUILD_INTERFACE:CLI11::CLI11>
                              $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)

file(GLOB page_parts CONFIGURE_DEPENDS tools/report/*.html tools/report/*.css tools/report/*.js)
add_custom_command(
  OUTPUT report_page.cpp
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=report_page.cpp -DCHART_JS=${LINXSIM_CHART_JS}
          -P ${CMAKE_CURRENT_SOURCE_DIR}/tools/report/embed.cmake
  DEPENDS tools/report/embed.cmake ${page_parts} ${LINXSIM_CHART_JS})
target_sources(linxsim_tools PRIVATE report_page.cpp)

add_executable(linxsim cli/main.cpp)
target_link_libraries(linxsim PRIVATE linxsim_tools)
set_target_properties(linxsim PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

foreach(target linxsim_platform linxsim_tools)
  target_compile_definitions(${target} PRIVATE LINXSIM_VERSION="${PROJECT_VERSION}")
  # Little here runs often, so a release build spends its time on the model.
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endforeach()
set_source_files_properties(cli/parser.cpp cli/params.cpp tools/config/toml_file.cpp tools/stats/stats_json.cpp
                            PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O0>)

# Its native loop is the yardstick, so it is -O2 in every build type.
add_executable(cube_bench tools/bench/cube_bench.c)
target_link_libraries(cube_bench PRIVATE $<TARGET_FILE:linxsim_model> m) # the archive alone: SystemC would want sc_main
add_dependencies(cube_bench linxsim_model)
target_include_directories(cube_bench PRIVATE ${PROJECT_SOURCE_DIR}/include)
target_compile_options(cube_bench PRIVATE -O2 -ffp-contract=off)
set_target_properties(cube_bench PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

add_executable(empty_model tools/bench/empty_model.cpp)
target_link_libraries(empty_model PRIVATE linxsim::systemc)
target_compile_options(empty_model PRIVATE -O2)
set_target_properties(empty_model PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
add_custom_target(benchmarks DEPENDS linxsim cube_bench empty_model)
