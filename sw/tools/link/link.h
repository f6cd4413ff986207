// The static linker.
#pragma once

#include "sw/tools/elf/object.h"
#include "sw/tools/elf/program.h"
#include "sw/tools/link/script.h"

typedef struct {
  lx_objects objects;
  lx_objects members;  // of archives: linked only if they define a symbol that is still undefined
  const char* entry;   // the symbol to start at, or NULL if the entry point comes from elsewhere
  uint64_t base;
  const lx_script* script;  // or NULL
  bool use_runtime;
  bool for_listing;  // undefined symbols get made-up addresses, so that a listing can name them
} lx_link_request;

// Needs at least one object or member.
lx_program lx_link(lx_workspace* work, const lx_link_request* request);
