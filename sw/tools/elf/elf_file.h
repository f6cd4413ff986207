// Reading and writing LinxISA ELF files. What is read is checked in full, and may point into the file's
// bytes.
#pragma once

#include "sw/tools/elf/object.h"
#include "sw/tools/elf/program.h"

typedef struct {
  lx_workspace* work;
  const char* name;
  lx_contents contents;
  struct Elf* elf;
  Elf64_Ehdr header;
} lx_elf_file;

// Refuses what is not a whole 64-bit little-endian LinxISA object or executable.
lx_elf_file lx_elf_open(lx_workspace* work, const char* name, lx_contents contents);

lx_object* lx_elf_read_object(const lx_elf_file* file);

// A position-independent executable moves to `base`, or with 0 only as far as to clear LX_DEFAULT_BASE.
lx_program lx_elf_read_executable(const lx_elf_file* file, uint64_t base);

// Appends the members of an ar archive.
void lx_read_archive(lx_workspace* work, const char* name, lx_contents contents, lx_objects* members);

lx_buffer lx_elf_from_object(lx_workspace* work, const lx_object* object);
lx_buffer lx_elf_from_image(lx_workspace* work, const lx_image* image);
