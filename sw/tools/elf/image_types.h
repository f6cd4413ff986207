// A program as it lies in memory, and the options that it is made with.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { LX_DEFAULT_BASE = 0x10000, LX_IMAGE_PAGE = 4096 };
enum { LX_SEGMENT_EXECUTE = 1, LX_SEGMENT_WRITE = 2, LX_SEGMENT_READ = 4 };

// `size` bytes go to `address`, and zeros follow up to `memory_size`, which is never 0.
typedef struct {
  uint64_t address;
  uint64_t virtual_address;  // differs from `address` only if an ELF file or a linker script says so
  const uint8_t* bytes;
  uint64_t size;
  uint64_t memory_size;
  unsigned flags;
} lx_segment;

typedef struct {
  const char* name;
  uint64_t address;
  uint64_t size;  // 0 if unknown
  bool is_function;
  bool is_global;
} lx_symbol;

// DWARF, with its relocations applied.
typedef struct {
  const char* name;
  const char* bytes;
  uint64_t size;
} lx_debug_section;

typedef struct {
  lx_segment* segments;  // by rising address; they neither overlap nor wrap
  size_t segment_count;
  lx_symbol* symbols;  // by rising address
  size_t symbol_count;
  lx_debug_section* debug_sections;
  size_t debug_section_count;
  uint64_t entry;
  uint64_t program_headers;  // AT_PHDR, or 0 if they are not in memory
  uint64_t program_header_count;
  uint64_t break_start;  // the first page boundary above the program
  bool is_memh;          // raw memory contents: no entry point, symbols or bss of its own
  void* storage;
} lx_image;

// All zero gives the defaults.
typedef struct {
  const char* entry;  // an address or a symbol; by default the file's own, `_start`, or 0x10000 for .memh
  uint64_t base;      // where to link, or to move a static PIE; 0 for the default
  const char* const* include_dirs;
  size_t include_dir_count;
  const char* const* defines;  // assembler symbols, as "NAME" (which is 1) or "NAME=EXPRESSION"
  size_t define_count;
  bool no_include_files;       // .include and .incbin may not open files: for source that is not trusted
  bool no_runtime;             // do not take undefined symbols from the built-in runtime
  const char* const* outputs;  // files that the caller will write, which .include and .incbin refuse
  size_t output_count;
} lx_image_options;
