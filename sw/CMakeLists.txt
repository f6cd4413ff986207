# The compiler, assembler, linker and loaders, with the runtime's sources built in so that an installed program needs no
# files.
pkg_check_modules(LibElf REQUIRED IMPORTED_TARGET libelf)

file(GLOB embedded CONFIGURE_DEPENDS runtime/*.s runtime/include/*.inc firmware/*.s)
file(GLOB_RECURSE c_runtime CONFIGURE_DEPENDS runtime/c/*)
add_custom_command(
  OUTPUT embedded.c
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=embedded.c -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake
  DEPENDS embed.cmake ${embedded} ${c_runtime})

# The C library is cached under a key that follows these files.
file(GLOB_RECURSE toolchain CONFIGURE_DEPENDS tools/compiler/* tools/as/* tools/elf/writer.c tools/driver/library.c
     tools/driver/translate.c runtime/include/*.inc ../modules/isa/table/* ../modules/isa/syntax/*)
add_custom_command(
  OUTPUT digest.c
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=digest.c "-DFILES=${toolchain}" -P ${CMAKE_CURRENT_SOURCE_DIR}/digest.cmake
  DEPENDS digest.cmake ${toolchain}
  VERBATIM)

set(to_program linxsim)
configure_file(../cmake/toolchain.cmake.in ${PROJECT_BINARY_DIR}/toolchain.cmake @ONLY)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS tools/*.c)
add_library(linxsim_sw STATIC ${sources} embedded.c digest.c)
target_compile_definitions(linxsim_sw PRIVATE _GNU_SOURCE)
target_link_libraries(linxsim_sw PUBLIC linxsim_model PRIVATE PkgConfig::LibElf)
