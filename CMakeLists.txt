cmake_minimum_required(VERSION 3.18)
project(linxsim VERSION 1.0.0 LANGUAGES C CXX)

option(LINXSIM_WERROR "Treat compiler warnings as errors" OFF)
option(LINXSIM_TESTS "Build the tests" OFF)
option(LINXSIM_INVARIANTS "Check the pipeline's invariants every cycle" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_package(PkgConfig REQUIRED)
pkg_check_modules(SystemC REQUIRED IMPORTED_TARGET systemc)
find_package(fmt REQUIRED)

add_compile_options(-Wall -Wextra -Wshadow $<$<BOOL:${LINXSIM_WERROR}>:-Werror>)
add_compile_definitions(LX_INVARIANTS=$<BOOL:${LINXSIM_INVARIANTS}>)
include_directories(${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)

# The model that integrators link: it needs only SystemC and fmt.
file(GLOB_RECURSE model_sources CONFIGURE_DEPENDS modules/*.c modules/*.cpp tlm/*.c tlm/*.cpp)
add_library(linxsim_model STATIC ${model_sources})
# CUBE's sums are the same on every host only if no compiler fuses a multiplication with an addition.
set_source_files_properties(modules/engines/cube/multiply.c PROPERTIES COMPILE_OPTIONS -ffp-contract=off)
target_link_libraries(linxsim_model PUBLIC PkgConfig::SystemC fmt::fmt m)

foreach(part sw platform)
  if(EXISTS ${PROJECT_SOURCE_DIR}/${part}/CMakeLists.txt)
    add_subdirectory(${part})
  endif()
endforeach()

if(LINXSIM_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
