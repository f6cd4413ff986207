// The linker's state, shared by its steps: resolve, lay out, relocate.
#pragma once

#include "sw/tools/link/link.h"

typedef struct {
  const char* name;
  lx_object_symbol* definition;  // NULL while undefined
  const lx_object* owner;
  bool is_required;  // by a reference that is not weak
} lx_global;

// The keys of lx_placement.order.
enum { LX_BY_KIND, LX_BY_NAME, LX_BY_PRIORITY, LX_BY_ARRIVAL, LX_ORDER_KEYS };

// Kinds of section, in the order of their addresses unless a script gives another.
typedef enum {
  LX_KIND_TEXT,
  LX_KIND_READ_ONLY,
  LX_KIND_PREINIT_ARRAY,
  LX_KIND_INIT_ARRAY,
  LX_KIND_FINI_ARRAY,
  LX_KIND_TLS_DATA,
  LX_KIND_TLS_BSS,
  LX_KIND_DATA,
  LX_KIND_BSS,
  LX_KIND_COUNT,
} lx_section_kind;

// A section of the program, with the place where it sorts.
typedef struct {
  lx_section* section;
  const lx_object* object;
  char* bytes;  // in its segment, once laid out
  uint64_t order[LX_ORDER_KEYS];
  bool is_planned;  // a command of the script has taken it
} lx_placement;

static inline uint64_t lx_end_of(const lx_placement* placement) {
  return placement->section->address + placement->section->size;
}

typedef struct {
  lx_workspace* work;
  const lx_link_request* request;
  lx_objects objects;
  lx_names globals_by_name;
  LX_LIST(lx_global*) globals;
  lx_names groups;
  LX_LIST(lx_placement) placements;
  LX_LIST(lx_placement) debug_placements;
  uint64_t tls_start;  // the address of the thread-local data's first values
  const char* entry;
  lx_program program;
} lx_linker;

lx_global* lx_link_global(lx_linker* linker, const char* name);

// Takes the objects, and the archive and runtime members that they need.
void lx_link_resolve(lx_linker* linker);

// A section that the linker makes itself; it holds zeros.
lx_section* lx_link_add_section(lx_linker* linker, const char* name, uint32_t type, uint64_t size,
                                uint64_t alignment);

// Gives sections their addresses, and builds the segments.
void lx_link_lay_out(lx_linker* linker);

// Defines `_end` and its like.
void lx_link_provide_bounds(lx_linker* linker);

void lx_link_join_debug_sections(lx_linker* linker);

// Defines a symbol that is referred to but that no object defines.
void lx_link_provide(lx_linker* linker, const char* name, lx_section* section, uint64_t value);
