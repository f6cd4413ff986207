cmake_minimum_required(VERSION 3.22) # for TEST_FILTER

find_package(GTest REQUIRED)
include(GoogleTest)

# The tests take far longer to optimise than to run.
add_compile_options($<$<COMPILE_LANGUAGE:CXX>:-O0>)

add_library(linxsim_test_main STATIC support/main.cpp)
target_link_libraries(linxsim_test_main PUBLIC GTest::gtest GTest::gmock linxsim_model)

# linxsim_add_tests(NAME [LIBRARY...] [SLOW Suite.Case...]) makes one executable from the calling folder's sources.
# SLOW labels the cases that the quick tier leaves out, by GoogleTest's patterns.
# CTest gives each case its own process, since a SystemC kernel cannot be elaborated twice.
function(linxsim_add_tests name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" SLOW)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp *.c)
  add_executable(test_${name} ${sources})
  target_link_libraries(test_${name} PRIVATE linxsim_test_main ${arg_UNPARSED_ARGUMENTS})
  target_compile_definitions(test_${name} PRIVATE LINXSIM_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  list(JOIN arg_SLOW : slow)
  gtest_discover_tests(test_${name} DISCOVERY_MODE PRE_TEST TEST_FILTER "*-${slow}" PROPERTIES TIMEOUT 300)
  if(slow)
    gtest_discover_tests(test_${name} DISCOVERY_MODE PRE_TEST TEST_FILTER "${slow}"
                         PROPERTIES TIMEOUT 300 LABELS slow)
  endif()
endfunction()

# Makes `target` build all that a folder and its subdirectories define.
function(linxsim_depend_on_folder target folder)
  get_directory_property(targets DIRECTORY ${folder} BUILDSYSTEM_TARGETS)
  get_directory_property(children DIRECTORY ${folder} SUBDIRECTORIES)
  foreach(each ${targets})
    add_dependencies(${target} ${each})
  endforeach()
  foreach(child ${children})
    linxsim_depend_on_folder(${target} ${child})
  endforeach()
endfunction()

file(GLOB_RECURSE suites CONFIGURE_DEPENDS */CMakeLists.txt)
list(REMOVE_ITEM suites ${CMAKE_CURRENT_LIST_FILE})
foreach(suite ${suites})
  get_filename_component(folder ${suite} DIRECTORY)
  add_subdirectory(${folder})
  # A target such as tests_modules_isa, by which scripts/test builds one folder's tests.
  file(RELATIVE_PATH target ${PROJECT_SOURCE_DIR} ${folder})
  string(REPLACE / _ target ${target})
  add_custom_target(${target})
  linxsim_depend_on_folder(${target} ${folder})
endforeach()
