// The driver's last step: objects, archives and the C library into one executable.
#pragma once

#include "sw/tools/driver/source.h"
#include "sw/tools/driver/words.h"
#include "sw/tools/image/inputs.h"

typedef struct {
  lx_image_options image;
  lx_words library_folders;
  lx_words required_symbols;
  lx_words defined_symbols;  // NAME=NUMBER
  const char* script;        // or NULL
  const char* map_file;      // or NULL
  bool strips_symbols, strips_debugging;
  bool no_start_files, no_libraries;
} lx_link_options;

// Takes one of GNU ld's options, and from `reader` its value if that is the next word.
void lx_take_linker_option(lx_word_reader* reader, const char* word, lx_link_options* options);

typedef struct {
  lx_source source;
  lx_object* object;  // what was made of it, or NULL if it is for the linker as it is
} lx_link_input;
typedef LX_LIST(lx_link_input) lx_link_inputs;

// The bytes of the ELF file. `output` is for messages, and may be none of the archives that -l finds.
lx_buffer lx_link_executable(lx_workspace* work, const lx_link_options* options, lx_link_inputs files,
                             const char* output);

// Whether any object, or any member of an archive, needs the C library.
bool lx_has_compiled_c(const lx_inputs* inputs);

void lx_add_c_library(lx_inputs* inputs);
