linxsim_add_tests(engines)

add_subdirectory(${PROJECT_SOURCE_DIR}/platform/examples/engine example)
foreach(mode cycle fast)
  add_test(NAME ExampleEngine.${mode} COMMAND engine ${PROJECT_SOURCE_DIR}/platform/examples/engine/median.s ${mode})
  set_tests_properties(ExampleEngine.${mode} PROPERTIES TIMEOUT 60
                       PASS_REGULAR_EXPRESSION "bcdeekloorrrs has the median l.*engine.sorter.busy_cycles 16\n")
endforeach()
