// The symbols that tell a program where its parts lie.
#include "sw/tools/link/linker.h"

typedef struct {
  uint64_t start, end, alignment;  // the alignment is 0 while it is empty
} range;

static void extend(range* whole, const lx_placement* placement) {
  const lx_section* section = placement->section;
  if (!whole->alignment || section->address < whole->start) whole->start = section->address;
  if (lx_end_of(placement) > whole->end) whole->end = lx_end_of(placement);
  if (section->alignment > whole->alignment) whole->alignment = section->alignment;
}

// Sections of one name are neighbours in the list.
static void provide_section_bounds(lx_linker* linker) {
  const lx_placement* all = linker->placements.items;
  range whole = {0};
  for (size_t i = 0; i < linker->placements.count; i++) {
    const char* name = all[i].section->name;
    if (name[0] == '.') continue;
    extend(&whole, &all[i]);
    if (i + 1 < linker->placements.count && strcmp(name, all[i + 1].section->name) == 0) continue;
    lx_link_provide(linker, lx_format(linker->work, "__start_%s", name), NULL, whole.start);
    lx_link_provide(linker, lx_format(linker->work, "__stop_%s", name), NULL, whole.end);
    whole = (range){0};
  }
}

static void provide_kind_bounds(lx_linker* linker, const range kinds[LX_KIND_COUNT]) {
  static const struct {
    const char* name;
    lx_section_kind of;
    bool at_end;
  } bounds[] = {
      {"__executable_start", LX_KIND_TEXT, false},
      {"__dso_handle", LX_KIND_TEXT, false},
      {"_etext", LX_KIND_TEXT, true},
      {"etext", LX_KIND_TEXT, true},
      {"__preinit_array_start", LX_KIND_PREINIT_ARRAY, false},
      {"__preinit_array_end", LX_KIND_PREINIT_ARRAY, true},
      {"__init_array_start", LX_KIND_INIT_ARRAY, false},
      {"__init_array_end", LX_KIND_INIT_ARRAY, true},
      {"__fini_array_start", LX_KIND_FINI_ARRAY, false},
      {"__fini_array_end", LX_KIND_FINI_ARRAY, true},
      {"__data_start", LX_KIND_DATA, false},
      {"_edata", LX_KIND_DATA, true},
      {"edata", LX_KIND_DATA, true},
      {"__bss_start", LX_KIND_BSS, false},
      {"__bss_end", LX_KIND_BSS, true},
      {"_end", LX_KIND_BSS, true},
      {"end", LX_KIND_BSS, true},
  };
  for (size_t i = 0; i < sizeof bounds / sizeof *bounds; i++) {
    const range* kind = &kinds[bounds[i].of];
    lx_link_provide(linker, bounds[i].name, NULL, bounds[i].at_end ? kind->end : kind->start);
  }
}

static void provide_thread_local_bounds(lx_linker* linker, range data, range zeros) {
  const range first = data.alignment ? data : zeros;
  linker->tls_start = first.start;
  lx_link_provide(linker, "__tdata_start", NULL, first.start);
  lx_link_provide(linker, "__tdata_size", NULL, data.end - data.start);
  lx_link_provide(linker, "__tls_size", NULL, zeros.end - first.start);
  lx_link_provide(linker, "__tls_align", NULL, first.alignment ? first.alignment : 1);
}

void lx_link_provide_bounds(lx_linker* linker) {
  range kinds[LX_KIND_COUNT] = {0};
  LX_EACH(placement, linker->placements) {
    if (placement->section->is_linked) extend(&kinds[placement->order[LX_BY_KIND]], placement);
  }
  for (int kind = 0; kind < LX_KIND_COUNT; kind++) {
    if (!kinds[kind].alignment)
      kinds[kind].start = kinds[kind].end = kind ? kinds[kind - 1].end : linker->request->base;
  }
  provide_section_bounds(linker);
  provide_kind_bounds(linker, kinds);
  provide_thread_local_bounds(linker, kinds[LX_KIND_TLS_DATA], kinds[LX_KIND_TLS_BSS]);
}
