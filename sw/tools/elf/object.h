// A relocatable object, as the assembler makes it, an ELF file stores it and the linker takes it.
#pragma once

#include <elf.h>
#include <string.h>

#include "sw/tools/text/workspace.h"

enum { LX_EM_LINX = 233 };

#define LX_MAX_FILE_BYTES ((uint64_t)256 << 20)   // of an input file, and of a program's initialised bytes
#define LX_MAX_MEMORY_BYTES ((uint64_t)64 << 30)  // of a section or segment, zero fill included
#define LX_MAX_ALIGNMENT ((uint64_t)1 << 30)

typedef struct {
  uint64_t offset;
  int64_t addend;
  uint32_t type;
  uint32_t symbol;
  const struct lx_position* position;  // in the source, or NULL
} lx_relocation;

typedef struct lx_position {
  const char* file;
  uint32_t line;
  uint32_t column;
} lx_position;

typedef struct {
  const char* name;
  const char* group;  // the COMDAT signature, or NULL
  uint32_t type;      // SHT_*
  uint64_t flags;     // SHF_*
  uint64_t alignment;
  uint64_t size;
  const char* bytes;  // NULL for SHT_NOBITS
  LX_LIST(lx_relocation) relocations;
  bool is_linked;  // this and `address` are the linker's
  uint64_t address;
} lx_section;

// Whether `name` is `stem`, alone or with a dot and more after it.
static inline bool lx_section_has_stem(const char* name, const char* stem) {
  const size_t length = strlen(stem);
  return strncmp(name, stem, length) == 0 && (name[length] == '\0' || name[length] == '.');
}

static inline bool lx_is_debug_section(const char* name, uint32_t type, uint64_t flags) {
  return type == SHT_PROGBITS && !(flags & (SHF_ALLOC | SHF_COMPRESSED)) && strncmp(name, ".debug_", 7) == 0;
}

typedef enum { LX_UNDEFINED, LX_ABSOLUTE, LX_COMMON, LX_IN_SECTION } lx_symbol_kind;

typedef struct {
  const char* name;
  lx_symbol_kind kind;
  lx_section* section;
  uint64_t value;  // of a common symbol, its alignment
  uint64_t size;
  uint8_t binding;  // STB_*
  uint8_t type;     // STT_*
} lx_object_symbol;

// Symbol 0 is the absolute value 0.
typedef struct {
  const char* name;
  LX_LIST(lx_section) sections;
  LX_LIST(lx_object_symbol) symbols;
  bool* uses_define;  // for each define of the options; NULL unless it was assembled from source
  bool is_runtime;
} lx_object;

typedef LX_LIST(lx_object*) lx_objects;
