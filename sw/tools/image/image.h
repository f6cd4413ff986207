// A guest program ready to be copied into memory, made from any kind of file that linxsim accepts.
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include "sw/tools/text/error.h"

LX_BEGIN_C

enum { LX_DEFAULT_BASE = 0x10000, LX_IMAGE_PAGE = 4096 };
enum { LX_SEGMENT_EXECUTE = 1, LX_SEGMENT_WRITE = 2, LX_SEGMENT_READ = 4 };

// `size` bytes go to `address`, and zeros follow up to `memory_size`, which is never 0.
typedef struct {
  uint64_t address;
  uint64_t virtual_address;  // differs from `address` only if an ELF file says so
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

typedef struct {
  lx_segment* segments;  // by rising address; they neither overlap nor wrap
  size_t segment_count;
  lx_symbol* symbols;  // by rising address
  size_t symbol_count;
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

// Everywhere below, `options` may be NULL, and a failure leaves nothing to free.

// Sources, objects and archives are linked into one program. Executables and .memh files are loaded beside
// it; the first program named gives the entry point.
bool lx_image_from_files(lx_image* image, const char* const* paths, size_t path_count,
                         const lx_image_options* options, lx_error* error);

// Assembles and links source text. `name` stands for the file in messages.
bool lx_image_from_source(lx_image* image, const char* name, const char* source,
                          const lx_image_options* options, lx_error* error);

// As lx_image_from_files for one file whose contents are at hand.
bool lx_image_from_bytes(lx_image* image, const char* name, const void* bytes, size_t size,
                         const lx_image_options* options, lx_error* error);

// Harmless on an image that is zeroed or failed to load.
void lx_image_free(lx_image* image);

// A global symbol is preferred to a local one. NULL if there is none.
const lx_symbol* lx_image_find_symbol(const lx_image* image, const char* name);

// The symbol that covers `address`, or else the nearest one below it in the same segment. NULL if there is
// none.
const lx_symbol* lx_image_symbol_at(const lx_image* image, uint64_t address);

// Writes an ELF executable with the image's segments and symbols.
bool lx_image_write_elf(const lx_image* image, const char* path, lx_error* error);

// Assembles one source file into a relocatable ELF object.
bool lx_assemble_to_object(const char* source_path, const char* object_path, const lx_image_options* options,
                           lx_error* error);

// Lists the code of each file as assembly source, with addresses and encodings in comments.
bool lx_disassemble_files(const char* const* paths, size_t path_count, const lx_image_options* options,
                          FILE* out, lx_error* error);

// The source of sw/firmware/demo.s, for lx_image_from_source.
const char* lx_demo_source(void);

LX_END_C
