# The simulator on a memory that waits, for the campaign, which finds it beside linxsim.
add_executable(linxsim_waiting waiting_memory.cpp)
target_link_libraries(linxsim_waiting PRIVATE linxsim_tools)
target_compile_options(linxsim_waiting PRIVATE $<$<CONFIG:Release>:-O1>)
set_target_properties(linxsim_waiting PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
