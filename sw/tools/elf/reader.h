// What the readers of objects, archives and executables share.
#pragma once

#include <gelf.h>

#include "sw/tools/elf/elf_file.h"

#define LX_ELF_REFUSE(file, format, ...) LX_REFUSE((file)->work, "%s: " format, (file)->name, ##__VA_ARGS__)

// A libelf descriptor of these bytes, which lasts as long as the workspace.
Elf* lx_elf_begin(lx_workspace* work, const char* name, lx_contents contents);
// Ends a descriptor along with the workspace.
void lx_elf_end_later(lx_workspace* work, Elf* elf);

// The bytes of the file at `offset`. `what` names them if the file is too short.
const char* lx_elf_range(const lx_elf_file* file, uint64_t offset, uint64_t size, const char* what);

size_t lx_elf_section_count(const lx_elf_file* file);
GElf_Shdr lx_elf_section(const lx_elf_file* file, size_t index);
const char* lx_elf_string(const lx_elf_file* file, size_t table, size_t offset);

// The entries of a section that is a table of `type`, and their number.
Elf_Data* lx_elf_table(const lx_elf_file* file, size_t index, Elf_Type type, size_t* count);

// The index of the first section of that type, or 0.
size_t lx_elf_find_section(const lx_elf_file* file, uint32_t type);
