// From one source file to preprocessed text, assembly or an object. Clang reports on standard error itself.
#pragma once

#include "sw/tools/driver/process.h"
#include "sw/tools/driver/source.h"
#include "sw/tools/elf/image_types.h"
#include "sw/tools/elf/object.h"

typedef struct {
  lx_words clang_options;  // with the headers' folder. An option's value is a word of its own
  lx_image_options assembler;
  bool defines_weakly;  // in an ELF file
} lx_translation;

// Refuses, with the name of its package, if Clang is missing.
const char* lx_clang_path(lx_workspace* work);

// What Clang prints with `action`, which is -E or -fsyntax-only.
lx_contents lx_run_front_end(lx_workspace* work, const lx_translation* how, lx_source source,
                             const char* action);

lx_contents lx_source_to_assembly(lx_workspace* work, const lx_translation* how, lx_source source);
lx_contents lx_source_to_elf(lx_workspace* work, const lx_translation* how, lx_source source);

// For the linker only.
lx_object* lx_source_to_object(lx_workspace* work, const lx_translation* how, lx_source source);

// Whether the object was compiled from C against the C library's headers.
bool lx_needs_c_library(const lx_object* object);
