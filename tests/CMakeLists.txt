find_package(GTest REQUIRED)
include(GoogleTest)

# The tests take far longer to optimise than to run.
add_compile_options($<$<COMPILE_LANGUAGE:CXX>:-O0>)

add_library(linxsim_test_main STATIC support/main.cpp)
target_link_libraries(linxsim_test_main PUBLIC GTest::gtest GTest::gmock linxsim_model)

# One executable from the calling folder's sources. CTest gives each case its own process, since a SystemC
# kernel cannot be elaborated twice.
function(linxsim_add_tests name)
  file(GLOB sources CONFIGURE_DEPENDS *.cpp *.c)
  add_executable(test_${name} ${sources})
  target_link_libraries(test_${name} PRIVATE linxsim_test_main ${ARGN})
  target_compile_definitions(test_${name} PRIVATE LINXSIM_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  gtest_discover_tests(test_${name} DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 300)
endfunction()

file(GLOB_RECURSE suites CONFIGURE_DEPENDS */CMakeLists.txt)
list(REMOVE_ITEM suites ${CMAKE_CURRENT_LIST_FILE})
foreach(suite ${suites})
  get_filename_component(folder ${suite} DIRECTORY)
  add_subdirectory(${folder})
endforeach()
