#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "sw/tools/link/plan.h"

enum { DEFAULT_PRIORITY = 65536, LARGEST_PADDING = 1 << 16 };

static lx_section_kind kind_of(const lx_section* section) {
  if (section->flags & SHF_TLS) return section->type == SHT_NOBITS ? LX_KIND_TLS_BSS : LX_KIND_TLS_DATA;
  if (section->type == SHT_NOBITS) return LX_KIND_BSS;
  if (section->flags & SHF_EXECINSTR) return LX_KIND_TEXT;
  if (lx_section_has_stem(section->name, ".preinit_array")) return LX_KIND_PREINIT_ARRAY;
  if (lx_section_has_stem(section->name, ".init_array")) return LX_KIND_INIT_ARRAY;
  if (lx_section_has_stem(section->name, ".fini_array")) return LX_KIND_FINI_ARRAY;
  return section->flags & SHF_WRITE ? LX_KIND_DATA : LX_KIND_READ_ONLY;
}

static unsigned segment_flags(uint64_t of_kind) {
  return LX_SEGMENT_READ | (of_kind == LX_KIND_TEXT        ? LX_SEGMENT_EXECUTE
                            : of_kind == LX_KIND_READ_ONLY ? 0
                                                           : LX_SEGMENT_WRITE);
}

static bool share_pages(uint64_t a, uint64_t b) {
  return segment_flags(a) == segment_flags(b) && (a == LX_KIND_BSS) == (b == LX_KIND_BSS);
}

static int by_order(const void* left, const void* right) {
  const uint64_t* a = ((const lx_placement*)left)->order;
  const uint64_t* b = ((const lx_placement*)right)->order;
  for (int key = 0; key < LX_ORDER_KEYS; key++) {
    if (a[key] != b[key]) return a[key] < b[key] ? -1 : 1;
  }
  return 0;
}

// Sections of one name lie together, and constructors go by the priority that ends their name.
static void sort_sections(lx_linker* linker) {
  lx_names first_of_name = {0};
  LX_EACH(placement, linker->placements) {
    const char* name = placement->section->name;
    const lx_section_kind of_kind = kind_of(placement->section);
    const lx_placement* first = lx_names_find(&first_of_name, name, strlen(name));
    if (!first) lx_names_set(linker->work, &first_of_name, name, placement);
    placement->order[LX_BY_KIND] = of_kind;
    placement->order[LX_BY_ARRIVAL] = (uint64_t)(placement - linker->placements.items);
    if (of_kind >= LX_KIND_PREINIT_ARRAY && of_kind <= LX_KIND_FINI_ARRAY) {
      const char* suffix = strchr(name + 1, '.');
      placement->order[LX_BY_PRIORITY] = suffix ? strtoull(suffix + 1, NULL, 10) : DEFAULT_PRIORITY;
    } else if (strcmp(name, ".text.start") != 0) {
      placement->order[LX_BY_NAME] = 1 + (first ? first : placement)->order[LX_BY_ARRIVAL];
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
        !share_pages(placement[-1].order[LX_BY_KIND], placement->order[LX_BY_KIND])) {
      address = place_at(linker, address, LX_IMAGE_PAGE, 0);
    }
    section->address = place_at(linker, address, section->alignment, section->size);
    address = lx_end_of(placement);
  }
}

static uint64_t build_segment(lx_linker* linker, lx_placement* first, lx_placement* end, uint64_t allowance) {
  const uint64_t address = first->section->address;
  const uint64_t memory_size = lx_end_of(end - 1) - address;
  const uint64_t size = first->order[LX_BY_KIND] == LX_KIND_BSS ? 0 : memory_size;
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
      address, address, (uint8_t*)bytes, size, memory_size, segment_flags(first->order[LX_BY_KIND])};
  return size;
}

// The gap before a section with a very large alignment is left out of the segments.
static void build_segments(lx_linker* linker) {
  lx_placement* all = linker->placements.items;
  uint64_t allowance = LX_MAX_FILE_BYTES;
  for (size_t first = 0, next = 1; first < linker->placements.count; next++) {
    if (next < linker->placements.count &&
        share_pages(all[first].order[LX_BY_KIND], all[next].order[LX_BY_KIND]) &&
        all[next].section->address - lx_end_of(&all[next - 1]) <= LARGEST_PADDING) {
      continue;
    }
    allowance -= build_segment(linker, &all[first], &all[next], allowance);
    first = next;
  }
}

// Each thread gets a copy of the thread-local sections, at their greatest alignment.
static void align_thread_local_data(lx_linker* linker) {
  lx_section* first = NULL;
  LX_EACH(placement, linker->placements) {
    lx_section* section = placement->section;
    if (!(section->flags & SHF_TLS)) continue;
    if (!first) first = section;
    if (section->alignment > first->alignment) first->alignment = section->alignment;
  }
}

void lx_link_lay_out(lx_linker* linker) {
  allocate_commons(linker);
  sort_sections(linker);
  align_thread_local_data(linker);
  if (linker->request->script) {
    lx_follow_script(linker);
    return;
  }
  assign_addresses(linker);
  build_segments(linker);
}
