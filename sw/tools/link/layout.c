#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "sw/tools/link/linker.h"

// Kinds of section, in the order of their addresses.
typedef enum {
  TEXT,
  READ_ONLY,
  PREINIT_ARRAY,
  INIT_ARRAY,
  FINI_ARRAY,
  TLS_DATA,
  TLS_BSS,
  DATA,
  BSS,
  KIND_COUNT
} kind;

// The keys of lx_placement.order.
enum { BY_KIND, BY_NAME, BY_PRIORITY, BY_ARRIVAL, KEY_COUNT };

enum { DEFAULT_PRIORITY = 65536, LARGEST_PADDING = 1 << 16 };

static kind kind_of(const lx_section* section) {
  if (section->flags & SHF_TLS) return section->type == SHT_NOBITS ? TLS_BSS : TLS_DATA;
  if (section->type == SHT_NOBITS) return BSS;
  if (section->flags & SHF_EXECINSTR) return TEXT;
  if (lx_section_has_stem(section->name, ".preinit_array")) return PREINIT_ARRAY;
  if (lx_section_has_stem(section->name, ".init_array")) return INIT_ARRAY;
  if (lx_section_has_stem(section->name, ".fini_array")) return FINI_ARRAY;
  return section->flags & SHF_WRITE ? DATA : READ_ONLY;
}

static unsigned segment_flags(uint64_t of_kind) {
  return LX_SEGMENT_READ | (of_kind == TEXT        ? LX_SEGMENT_EXECUTE
                            : of_kind == READ_ONLY ? 0
                                                   : LX_SEGMENT_WRITE);
}

static bool share_pages(uint64_t a, uint64_t b) {
  return segment_flags(a) == segment_flags(b) && (a == BSS) == (b == BSS);
}

static int by_order(const void* left, const void* right) {
  const uint64_t* a = ((const lx_placement*)left)->order;
  const uint64_t* b = ((const lx_placement*)right)->order;
  for (int key = 0; key < KEY_COUNT; key++) {
    if (a[key] != b[key]) return a[key] < b[key] ? -1 : 1;
  }
  return 0;
}

// Sections of one name lie together, and constructors go by the priority that ends their name.
static void sort_sections(lx_linker* linker) {
  lx_names first_of_name = {0};
  LX_EACH(placement, linker->placements) {
    const char* name = placement->section->name;
    const kind of_kind = kind_of(placement->section);
    const lx_placement* first = lx_names_find(&first_of_name, name, strlen(name));
    if (!first) lx_names_set(linker->work, &first_of_name, name, placement);
    placement->order[BY_KIND] = of_kind;
    placement->order[BY_ARRIVAL] = (uint64_t)(placement - linker->placements.items);
    if (of_kind >= PREINIT_ARRAY && of_kind <= FINI_ARRAY) {
      const char* suffix = strchr(name + 1, '.');
      placement->order[BY_PRIORITY] = suffix ? strtoull(suffix + 1, NULL, 10) : DEFAULT_PRIORITY;
    } else if (strcmp(name, ".text.start") != 0) {
      placement->order[BY_NAME] = 1 + (first ? first : placement)->order[BY_ARRIVAL];
    }
  }
  if (linker->placements.count)
    qsort(linker->placements.items, linker->placements.count, sizeof(lx_placement), by_order);
}

lx_section* lx_link_add_section(lx_linker* linker, const char* name, uint32_t type, uint64_t size,
                                uint64_t alignment) {
  lx_section* section = LX_NEW(linker->work, lx_section, 1);
  *section = (lx_section){.name = name,
                          .type = type,
                          .flags = SHF_ALLOC | SHF_WRITE,
                          .alignment = alignment,
                          .size = size,
                          .is_linked = true};
  *LX_PUSH(linker->work, linker->placements) = (lx_placement){.section = section};
  return section;
}

static void allocate_commons(lx_linker* linker) {
  LX_EACH(global, linker->globals) {
    lx_object_symbol* symbol = (*global)->definition;
    if (!symbol || symbol->kind != LX_COMMON) continue;
    symbol->section = lx_link_add_section(linker, ".bss", SHT_NOBITS, symbol->size, symbol->value);
    symbol->kind = LX_IN_SECTION;
    symbol->value = 0;
  }
}

static uint64_t end_of(const lx_placement* placement) {
  return placement->section->address + placement->section->size;
}

static uint64_t place_at(lx_linker* linker, uint64_t address, uint64_t alignment, uint64_t size) {
  const uint64_t padding = -address & (alignment - 1);
  if (!lx_range_fits(address, padding + size)) {
    LX_REFUSE(linker->work, "%s: the program does not fit above base address 0x%" PRIx64,
              linker->program.name, linker->request->base);
  }
  return address + padding;
}

static void assign_addresses(lx_linker* linker) {
  uint64_t address = linker->request->base;
  LX_EACH(placement, linker->placements) {
    lx_section* section = placement->section;
    if (placement != linker->placements.items &&
        !share_pages(placement[-1].order[BY_KIND], placement->order[BY_KIND])) {
      address = place_at(linker, address, LX_IMAGE_PAGE, 0);
    }
    section->address = place_at(linker, address, section->alignment, section->size);
    address = end_of(placement);
  }
}

static uint64_t build_segment(lx_linker* linker, lx_placement* first, lx_placement* end, uint64_t allowance) {
  const uint64_t address = first->section->address;
  const uint64_t memory_size = end_of(end - 1) - address;
  const uint64_t size = first->order[BY_KIND] == BSS ? 0 : memory_size;
  if (size > allowance || memory_size > LX_MAX_MEMORY_BYTES) {
    LX_REFUSE(linker->work, "%s: the program exceeds the limit of 256 MiB of contents or 64 GiB of bss",
              linker->program.name);
  }
  char* bytes = lx_allocate(linker->work, size);
  for (lx_placement* placement = first; size && placement < end; placement++) {
    placement->bytes = bytes + (placement->section->address - address);
    if (placement->section->bytes)
      memcpy(placement->bytes, placement->section->bytes, placement->section->size);
  }
  if (memory_size == 0) return 0;
  *LX_PUSH(linker->work, linker->program.segments) = (lx_segment){
      address, address, (uint8_t*)bytes, size, memory_size, segment_flags(first->order[BY_KIND])};
  return size;
}

// The gap before a section with a very large alignment is left out of the segments.
static void build_segments(lx_linker* linker) {
  lx_placement* all = linker->placements.items;
  uint64_t allowance = LX_MAX_FILE_BYTES;
  for (size_t first = 0, next = 1; first < linker->placements.count; next++) {
    if (next < linker->placements.count && share_pages(all[first].order[BY_KIND], all[next].order[BY_KIND]) &&
        all[next].section->address - end_of(&all[next - 1]) <= LARGEST_PADDING) {
      continue;
    }
    allowance -= build_segment(linker, &all[first], &all[next], allowance);
    first = next;
  }
}

static void provide_section_bounds(lx_linker* linker) {
  const lx_placement* all = linker->placements.items;
  const size_t count = linker->placements.count;
  for (size_t i = 0; i < count; i++) {
    const char* name = all[i].section->name;
    if (name[0] == '.') continue;
    lx_link_provide(linker, lx_format(linker->work, "__start_%s", name), NULL, all[i].section->address);
    if (i + 1 < count && strcmp(name, all[i + 1].section->name) == 0) continue;
    lx_link_provide(linker, lx_format(linker->work, "__stop_%s", name), NULL, end_of(&all[i]));
  }
}

static void provide_kind_bounds(lx_linker* linker) {
  static const struct {
    const char* name;
    kind of;
    bool at_end;
  } bounds[] = {
      {"__executable_start", TEXT, false},
      {"__dso_handle", TEXT, false},
      {"_etext", TEXT, true},
      {"etext", TEXT, true},
      {"__preinit_array_start", PREINIT_ARRAY, false},
      {"__preinit_array_end", PREINIT_ARRAY, true},
      {"__init_array_start", INIT_ARRAY, false},
      {"__init_array_end", INIT_ARRAY, true},
      {"__fini_array_start", FINI_ARRAY, false},
      {"__fini_array_end", FINI_ARRAY, true},
      {"__data_start", DATA, false},
      {"_edata", DATA, true},
      {"edata", DATA, true},
      {"__bss_start", BSS, false},
      {"__bss_end", BSS, true},
      {"_end", BSS, true},
      {"end", BSS, true},
  };
  uint64_t range[KIND_COUNT][2];
  uint64_t address = linker->request->base;
  const lx_placement* all = linker->placements.items;
  for (size_t of_kind = 0, i = 0; of_kind < KIND_COUNT; of_kind++) {
    const size_t first = i;
    while (i < linker->placements.count && all[i].order[BY_KIND] == of_kind) address = end_of(&all[i++]);
    range[of_kind][0] = i > first ? all[first].section->address : address;
    range[of_kind][1] = address;
  }
  for (size_t i = 0; i < sizeof bounds / sizeof *bounds; i++) {
    lx_link_provide(linker, bounds[i].name, NULL, range[bounds[i].of][bounds[i].at_end]);
  }
}

// Each thread gets a copy of the thread-local sections, at their greatest alignment.
static uint64_t align_thread_local_data(lx_linker* linker) {
  lx_section* first = NULL;
  LX_EACH(placement, linker->placements) {
    lx_section* section = placement->section;
    if (!(section->flags & SHF_TLS)) continue;
    if (!first) first = section;
    if (section->alignment > first->alignment) first->alignment = section->alignment;
  }
  return first ? first->alignment : 1;
}

static void provide_thread_local_bounds(lx_linker* linker, uint64_t alignment) {
  uint64_t data_size = 0;
  uint64_t size = 0;
  LX_EACH(placement, linker->placements) {
    if (!(placement->section->flags & SHF_TLS)) continue;
    if (size == 0) linker->tls_start = placement->section->address;
    size = end_of(placement) - linker->tls_start;
    if (placement->section->type != SHT_NOBITS) data_size = size;
  }
  lx_link_provide(linker, "__tdata_start", NULL, linker->tls_start);
  lx_link_provide(linker, "__tdata_size", NULL, data_size);
  lx_link_provide(linker, "__tls_size", NULL, size);
  lx_link_provide(linker, "__tls_align", NULL, alignment);
}

void lx_link_lay_out(lx_linker* linker) {
  allocate_commons(linker);
  sort_sections(linker);
  const uint64_t tls_alignment = align_thread_local_data(linker);
  assign_addresses(linker);
  build_segments(linker);
  provide_section_bounds(linker);
  provide_kind_bounds(linker);
  provide_thread_local_bounds(linker, tls_alignment);
}
