# The assembler, linker and loaders, with the runtime's sources built in so that an installed program needs no
# files.
pkg_check_modules(LibElf REQUIRED IMPORTED_TARGET libelf)

file(GLOB embedded CONFIGURE_DEPENDS runtime/*.s runtime/include/*.inc firmware/*.s)
add_custom_command(
  OUTPUT embedded.c
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=embedded.c -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake
  DEPENDS embed.cmake ${embedded})

file(GLOB_RECURSE sources CONFIGURE_DEPENDS tools/*.c)
add_library(linxsim_sw STATIC ${sources} embedded.c)
target_compile_definitions(linxsim_sw PRIVATE _GNU_SOURCE)
target_link_libraries(linxsim_sw PUBLIC linxsim_model PRIVATE PkgConfig::LibElf)
