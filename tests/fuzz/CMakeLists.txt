# linxsim_add_fuzzer(SOURCE libraries...) makes the libFuzzer program fuzz_NAME from NAME.c or NAME.cpp.
# Without LINXSIM_FUZZ the source is only compiled, so that it keeps up with what it calls.
add_custom_target(fuzzers)
function(linxsim_add_fuzzer source)
  get_filename_component(name ${source} NAME_WE)
  if(LINXSIM_FUZZ)
    add_executable(fuzz_${name} ${source})
    # SystemC's library refers to sc_main, which a fuzzer does not have.
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer LINKER:--as-needed,--allow-shlib-undefined)
  else()
    add_library(fuzz_${name} OBJECT ${source})
  endif()
  target_link_libraries(fuzz_${name} PRIVATE ${ARGN})
  add_dependencies(fuzzers fuzz_${name})
endfunction()

linxsim_add_fuzzer(assembler.c linxsim_sw)
linxsim_add_fuzzer(elf.c linxsim_sw)
linxsim_add_fuzzer(memh.c linxsim_sw)
linxsim_add_fuzzer(checkpoint.cpp linxsim_tools)
linxsim_add_fuzzer(cosim_message.cpp linxsim_tools)
linxsim_add_fuzzer(cosim_snapshot.cpp linxsim_tools)
linxsim_add_fuzzer(gdb_packets.cpp linxsim_tools)
