cmake_minimum_required(VERSION 3.18)

file(STRINGS include/linxsim/version.h version REGEX "^#define LINXSIM_VERSION_")
string(REGEX MATCHALL "[0-9]+" version "${version}")
list(JOIN version . version)
project(linxsim VERSION ${version} LANGUAGES C CXX
        DESCRIPTION "SystemC/TLM-2.0 model of the LinxCore CPU and its tile engines")

# Inside another project this builds the model library alone, and changes nothing outside this folder.
if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  set(top_level ON)
  set(program_default AUTO)
else()
  set(top_level OFF)
  set(program_default OFF)
endif()

set(LINXSIM_PROGRAM ${program_default} CACHE STRING
    "Build the SoC and the linxsim program: ON, OFF, or AUTO for whenever their libraries are there")
option(LINXSIM_INSTALL "Make rules to install and package" ${top_level})
option(LINXSIM_WERROR "Treat compiler warnings as errors" OFF)
option(LINXSIM_TESTS "Build the tests" OFF)
option(LINXSIM_FUZZ "With LINXSIM_TESTS and clang, build the fuzzers under ASan and UBSan" OFF)

if(top_level)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
  endif()
elseif(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES AND NOT CMAKE_CXX_FLAGS MATCHES "-O")
  add_compile_options(-O2)  # nobody has chosen, and an unoptimised model is several times slower
endif()

include(GNUInstallDirs)
include(cmake/LinxsimSystemC.cmake)
linxsim_find_systemc()
if(LINXSIM_SYSTEMC_PROBLEM)
  message(FATAL_ERROR "${LINXSIM_SYSTEMC_PROBLEM}")
endif()
if(NOT TARGET fmt::fmt)
  find_package(fmt REQUIRED)
endif()

set(CMAKE_C_STANDARD 11)
if(NOT CMAKE_CXX_STANDARD)
  set(CMAKE_CXX_STANDARD ${LINXSIM_CXX_STANDARD})
endif()
add_compile_options(-Wall -Wextra -Wshadow $<$<BOOL:${LINXSIM_WERROR}>:-Werror>)
include_directories(${PROJECT_SOURCE_DIR})
if(LINXSIM_FUZZ)
  add_compile_options(-g1 -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all)
  add_link_options(-fsanitize=address,undefined)
  # Optimising the threaded core's one large function takes clang many minutes once it is instrumented.
  set_source_files_properties(modules/fast/execute.c PROPERTIES COMPILE_OPTIONS "-O0;-fno-sanitize=fuzzer-no-link")
endif()

# The model that integrators link: it needs only SystemC and fmt.
file(GLOB_RECURSE model_sources CONFIGURE_DEPENDS modules/*.c modules/*.cpp tlm/*.c tlm/*.cpp)
add_library(linxsim_model STATIC ${model_sources})
add_library(linxsim::model ALIAS linxsim_model)
# CUBE's sums are the same on every host only if no compiler fuses a multiplication with an addition.
set_source_files_properties(modules/engines/cube/multiply.c PROPERTIES COMPILE_OPTIONS -ffp-contract=off)
target_include_directories(linxsim_model PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                                $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(linxsim_model PUBLIC linxsim::systemc PRIVATE fmt::fmt m)
link_libraries(fmt::fmt)

include(cmake/ProgramLibraries.cmake)
if(build_program)
  add_subdirectory(sw)
  add_subdirectory(platform)
  add_library(linxsim::soc ALIAS linxsim_platform)
  add_executable(linxsim::linxsim ALIAS linxsim)
endif()

if(LINXSIM_INSTALL)
  include(cmake/Install.cmake)
endif()
if(LINXSIM_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
