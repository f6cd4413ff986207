// A guest program ready to be copied into memory, made from any kind of file that linxsim accepts.
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include "sw/tools/elf/image_types.h"
#include "sw/tools/image/symbols.h"
#include "sw/tools/text/error.h"

LX_BEGIN_C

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
