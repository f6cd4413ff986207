// Input files, sorted by what they turn out to hold.
#pragma once

#include "sw/tools/link/link.h"

typedef struct {
  lx_workspace* work;
  const lx_image_options* options;
  lx_link_request to_link;
  LX_LIST(lx_program) programs;
  bool linked_code_is_first;
} lx_inputs;

lx_inputs lx_inputs_begin(lx_workspace* work, const lx_image_options* options);
void lx_inputs_add(lx_inputs* inputs, const char* name, lx_contents contents);
void lx_inputs_add_file(lx_inputs* inputs, const char* path);
void lx_inputs_add_object(lx_inputs* inputs, lx_object* object);
// A file whose name ends in .ld or .lds is taken for a linker script without this.
void lx_inputs_add_script(lx_inputs* inputs, const char* name, lx_contents contents);
void lx_inputs_add_source(lx_inputs* inputs, const char* name, const char* text);

// Names on standard error each define that no source has used: it is most likely misspelt.
void lx_inputs_warn_of_unused_defines(const lx_inputs* inputs);

// The one program that the inputs make, checked, with its segments and symbols in order.
lx_program lx_inputs_finish(lx_inputs* inputs);

// Sorts segments and symbols, and refuses segments that overlap.
void lx_program_sort(lx_workspace* work, lx_program* program);

// An image that points into the program's workspace.
lx_image lx_program_view(const lx_program* program);

// Moves an image out of its workspace, into one block of its own.
lx_image lx_image_detach(lx_workspace* work, lx_image image);
