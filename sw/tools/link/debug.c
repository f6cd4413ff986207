// The debugging sections. Those of one name are joined, and a place in one counts from the start of the
// whole.
#include <string.h>

#include "sw/tools/link/linker.h"

typedef struct {
  lx_debug_section whole;
  char* bytes;
} joined;

void lx_link_join_debug_sections(lx_linker* linker) {
  lx_names by_name = {0};
  LX_LIST(joined*) all = {0};
  LX_EACH(placement, linker->debug_placements) {
    lx_section* section = placement->section;
    joined* group = lx_names_find(&by_name, section->name, strlen(section->name));
    if (!group) {
      *LX_PUSH(linker->work, all) = group = LX_NEW(linker->work, joined, 1);
      group->whole.name = section->name;
      lx_names_set(linker->work, &by_name, section->name, group);
    }
    section->address = group->whole.size;
    group->whole.size += section->size;
  }
  LX_EACH(group, all) {
    (*group)->whole.bytes = (*group)->bytes = lx_allocate(linker->work, (*group)->whole.size);
    *LX_PUSH(linker->work, linker->program.debug_sections) = (*group)->whole;
  }
  LX_EACH(placement, linker->debug_placements) {
    const lx_section* section = placement->section;
    const joined* group = lx_names_find(&by_name, section->name, strlen(section->name));
    placement->bytes = memcpy(group->bytes + section->address, section->bytes, section->size);
  }
}
