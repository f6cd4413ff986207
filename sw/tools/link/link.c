#include <inttypes.h>
#include <string.h>

#include "sw/tools/link/linker.h"
#include "sw/tools/link/relocation.h"

enum { GOT_SLOT_SIZE = 8, LISTED_UNDEFINED = 12, STAND_IN_SIZE = 16 };

// The table has one slot for each symbol and addend.
typedef struct {
  lx_section* section;
  lx_names offsets;
  char* bytes;
} offset_table;

// NULL if the symbol is undefined.
static const lx_object_symbol* definition_of(lx_linker* linker, const lx_object_symbol* symbol) {
  if (symbol->binding != STB_LOCAL) return lx_link_global(linker, symbol->name)->definition;
  return symbol->kind == LX_UNDEFINED ? NULL : symbol;
}

static uint64_t address_of(const lx_object_symbol* symbol) {
  return symbol->value + (symbol->kind == LX_IN_SECTION ? symbol->section->address : 0);
}

static bool is_thread_local(const lx_object_symbol* symbol) {
  return symbol && symbol->kind == LX_IN_SECTION && (symbol->section->flags & SHF_TLS);
}

// A thread-local symbol stands for its offset from the thread pointer.
static uint64_t value_of(const lx_linker* linker, const lx_object_symbol* symbol) {
  return !symbol ? 0 : address_of(symbol) - (is_thread_local(symbol) ? linker->tls_start : 0);
}

static const lx_object_symbol* symbol_of(const lx_placement* placement, const lx_relocation* relocation) {
  return &placement->object->symbols.items[relocation->symbol];
}

static const char* site_of(lx_linker* linker, const lx_placement* placement,
                           const lx_relocation* relocation) {
  const lx_position* at = relocation->position;
  if (at) return lx_format(linker->work, "%s:%u:%u", at->file, at->line, at->column);
  return lx_format(linker->work, "%s:(%s+0x%" PRIx64 ")", placement->object->name, placement->section->name,
                   relocation->offset);
}

static uint64_t got_offset(lx_linker* linker, offset_table* got, const lx_object_symbol* symbol,
                           int64_t addend) {
  const void* identity =
      symbol->binding == STB_LOCAL ? (const void*)symbol : lx_link_global(linker, symbol->name);
  const char* key = lx_format(linker->work, "%p%+" PRId64, identity, addend);
  uint64_t* offset = lx_names_find(&got->offsets, key, strlen(key));
  if (!offset) {
    offset = LX_NEW(linker->work, uint64_t, 1);
    *offset = got->section->size;
    got->section->size += GOT_SLOT_SIZE;
    lx_names_set(linker->work, &got->offsets, key, offset);
  }
  return *offset;
}

static offset_table reserve_got(lx_linker* linker) {
  offset_table got = {.section = lx_link_add_section(linker, ".got", SHT_PROGBITS, 0, GOT_SLOT_SIZE)};
  lx_link_provide(linker, "_GLOBAL_OFFSET_TABLE_", got.section, 0);
  LX_EACH(placement, linker->placements) {
    LX_EACH(relocation, placement->section->relocations) {
      if (!lx_relocation_uses_got(relocation->type)) continue;
      got_offset(linker, &got, symbol_of(placement, relocation), relocation->addend);
    }
  }
  return got;
}

// Lists each segment that is loaded at one address and runs at another, up to an entry of size 0.
typedef struct {
  uint64_t from, to, size;
} copy_entry;

static lx_section* reserve_copy_table(lx_linker* linker) {
  enum { ADDED_SECTIONS = 4 };  // for what no command of the script takes
  static const char name[] = "__copy_table";
  const lx_script* script = linker->request->script;
  const lx_global* global = lx_names_find(&linker->globals_by_name, name, strlen(name));
  if (!global || global->definition) return NULL;
  size_t count = 1 + ADDED_SECTIONS;
  for (size_t i = 0; script && i < script->commands.count; i++)
    count += script->commands.items[i]->action == LX_SCRIPT_OUTPUT;
  lx_section* table =
      lx_link_add_section(linker, ".copy_table", SHT_PROGBITS, count * sizeof(copy_entry), sizeof(uint64_t));
  table->flags = SHF_ALLOC;
  lx_link_provide(linker, name, table, 0);
  return table;
}

static void fill_copy_table(lx_linker* linker, const lx_section* table) {
  char* next = NULL;
  LX_EACH(placement, linker->placements) {
    if (placement->section == table) next = placement->bytes;
  }
  LX_EACH(segment, linker->program.segments) {
    if (!next || segment->address == segment->virtual_address) continue;
    const copy_entry entry = {segment->address, segment->virtual_address, segment->size};
    next = mempcpy(next, &entry, sizeof entry);
  }
}

static void add_stand_ins(lx_linker* linker) {
  lx_section* section = lx_link_add_section(linker, ".undefined", SHT_NOBITS, 0, STAND_IN_SIZE);
  LX_EACH(global, linker->globals) {
    if ((*global)->definition) continue;
    lx_link_provide(linker, (*global)->name, section, section->size);
    section->size += STAND_IN_SIZE;
  }
}

static bool is_defined(const lx_linker* linker, const char* name) {
  const lx_global* global = lx_names_find(&linker->globals_by_name, name, strlen(name));
  return global && global->definition;
}

static void check_entry(lx_linker* linker) {
  const char* entry = linker->entry;
  if (!entry) return;
  const lx_global* global = lx_link_global(linker, entry);
  if (!global->definition)
    LX_REFUSE(linker->work, "%s: no entry point: '%s' is not defined", linker->program.name, entry);
  if (global->owner && global->owner->is_runtime && !is_defined(linker, "main")) {
    LX_REFUSE(linker->work, "%s: no entry point: define '_start', or a 'main' that is declared .globl",
              linker->program.name);
  }
  linker->program.entry = address_of(global->definition);
}

static void refuse_undefined_symbols(lx_linker* linker) {
  lx_error* error = linker->work->error;
  lx_names reported = {0};
  error->text[0] = '\0';
  LX_EACH(placement, linker->placements) {
    LX_EACH(relocation, placement->section->relocations) {
      const lx_object_symbol* symbol = symbol_of(placement, relocation);
      if (symbol->binding == STB_WEAK || definition_of(linker, symbol)) continue;
      if (lx_names_find(&reported, symbol->name, strlen(symbol->name))) continue;
      lx_names_set(linker->work, &reported, symbol->name, relocation);
      if (reported.count > LISTED_UNDEFINED) continue;
      lx_error_append(error, "%s%s: undefined symbol '%s'", reported.count > 1 ? "\n" : "",
                      site_of(linker, placement, relocation), symbol->name);
    }
  }
  if (reported.count > LISTED_UNDEFINED)
    lx_error_append(error, "\nand %zu more", reported.count - LISTED_UNDEFINED);
  if (reported.count) lx_unwind(linker->work);
}

static void relocate(lx_linker* linker, offset_table* got, const lx_placement* placement,
                     const lx_relocation* relocation) {
  const lx_section* section = placement->section;
  const lx_object_symbol* symbol = symbol_of(placement, relocation);
  const lx_object_symbol* definition = definition_of(linker, symbol);
  uint64_t value = value_of(linker, definition) + (uint64_t)relocation->addend;
  if (got->bytes && lx_relocation_uses_got(relocation->type)) {
    const uint64_t slot = got_offset(linker, got, symbol, relocation->addend);
    memcpy(got->bytes + slot, &value, GOT_SLOT_SIZE);
    value = got->section->address + slot;
  }
  const char* problem = NULL;
  if (!placement->bytes || relocation->offset >= section->size) {
    problem = "is to be stored outside the contents of its section";
  } else if (definition && definition->kind == LX_IN_SECTION && !definition->section->is_linked) {
    problem = "is in a section that is not loaded";
  } else if (is_thread_local(definition) && lx_relocation_uses_place(relocation->type) &&
             !lx_relocation_uses_got(relocation->type)) {
    problem = "is thread-local, so it has an offset from TP and no address";
  } else {
    problem = lx_relocate(placement->bytes + relocation->offset, section->size - relocation->offset,
                          relocation->type, value, section->address + relocation->offset);
  }
  if (!problem || linker->request->for_listing) return;
  LX_REFUSE(linker->work, "%s: %s%s0x%" PRIx64 " %s (relocation type %u)",
            site_of(linker, placement, relocation), symbol->name, symbol->name[0] ? " = " : "", value,
            problem, relocation->type);
}

static void apply_relocations(lx_linker* linker, offset_table* got) {
  LX_EACH(placement, linker->placements) {
    if (placement->section == got->section) got->bytes = placement->bytes;
  }
  LX_EACH(placement, linker->placements) {
    LX_EACH(relocation, placement->section->relocations) {
      if (relocation->type != R_LINX_NONE) relocate(linker, got, placement, relocation);
    }
  }
}

// What describes code that was dropped gets address 0. False if a relocation cannot be applied.
static bool relocate_debug_sections(lx_linker* linker) {
  LX_EACH(placement, linker->debug_placements) {
    const lx_section* section = placement->section;
    LX_EACH(relocation, section->relocations) {
      const lx_object_symbol* symbol = symbol_of(placement, relocation);
      const lx_object_symbol* target = symbol->kind == LX_IN_SECTION ? symbol : definition_of(linker, symbol);
      const bool is_dropped = target && target->kind == LX_IN_SECTION && !target->section->is_linked &&
                              (target->section->flags & SHF_ALLOC);
      const uint64_t value = is_dropped ? 0 : value_of(linker, target) + (uint64_t)relocation->addend;
      if (relocation->type == R_LINX_NONE) continue;
      if (relocation->offset >= section->size ||
          lx_relocate(placement->bytes + relocation->offset, section->size - relocation->offset,
                      relocation->type, value, section->address + relocation->offset))
        return false;
    }
  }
  return true;
}

static void list_symbol(lx_linker* linker, const lx_object_symbol* symbol) {
  if (!symbol || symbol->kind == LX_UNDEFINED || symbol->type > STT_FUNC ||
      !lx_is_listed_symbol(symbol->name))
    return;
  if (symbol->kind == LX_IN_SECTION && (!symbol->section->is_linked || is_thread_local(symbol))) return;
  *LX_PUSH(linker->work, linker->program.symbols) = (lx_symbol){
      symbol->name, address_of(symbol), symbol->size, symbol->type == STT_FUNC, symbol->binding != STB_LOCAL};
}

static void list_symbols(lx_linker* linker) {
  LX_EACH(global, linker->globals) list_symbol(linker, (*global)->definition);
  LX_EACH(object, linker->objects) {
    LX_EACH(symbol, (*object)->symbols) {
      if (symbol->binding == STB_LOCAL) list_symbol(linker, symbol);
    }
  }
}

lx_program lx_link(lx_workspace* work, const lx_link_request* request) {
  lx_linker linker = {.work = work, .request = request};
  linker.program.name = (request->objects.count ? request->objects : request->members).items[0]->name;
  lx_link_resolve(&linker);
  if (request->for_listing) add_stand_ins(&linker);
  offset_table got = reserve_got(&linker);
  lx_section* copy_table = reserve_copy_table(&linker);
  lx_link_lay_out(&linker);
  lx_link_provide_bounds(&linker);
  fill_copy_table(&linker, copy_table);
  check_entry(&linker);
  refuse_undefined_symbols(&linker);
  apply_relocations(&linker, &got);
  lx_link_join_debug_sections(&linker);
  if (!relocate_debug_sections(&linker)) linker.program.debug_sections.count = 0;
  list_symbols(&linker);
  return linker.program;
}
