#include <string.h>

#include "sw/tools/link/linker.h"
#include "sw/tools/link/runtime.h"

lx_global* lx_link_global(lx_linker* linker, const char* name) {
  lx_global* global = lx_names_find(&linker->globals_by_name, name, strlen(name));
  if (global) return global;
  global = LX_NEW(linker->work, lx_global, 1);
  global->name = name;
  lx_names_set(linker->work, &linker->globals_by_name, name, global);
  *LX_PUSH(linker->work, linker->globals) = global;
  return global;
}

void lx_link_provide(lx_linker* linker, const char* name, lx_section* section, uint64_t value) {
  lx_global* global = lx_names_find(&linker->globals_by_name, name, strlen(name));
  if (!global || global->definition) return;
  global->definition = LX_NEW(linker->work, lx_object_symbol, 1);
  *global->definition = (lx_object_symbol){.name = global->name,
                                           .kind = section ? LX_IN_SECTION : LX_ABSOLUTE,
                                           .section = section,
                                           .value = value,
                                           .binding = STB_GLOBAL};
}

typedef enum { NO_DEFINITION, WEAK, COMMON, STRONG } strength;

static strength strength_of(const lx_object_symbol* symbol) {
  if (!symbol || symbol->kind == LX_UNDEFINED) return NO_DEFINITION;
  if (symbol->kind == LX_IN_SECTION && !symbol->section->is_linked) return NO_DEFINITION;
  if (symbol->kind == LX_COMMON) return COMMON;
  return symbol->binding == STB_WEAK ? WEAK : STRONG;
}

static void add_symbol(lx_linker* linker, const lx_object* object, lx_object_symbol* symbol) {
  lx_global* global = lx_link_global(linker, symbol->name);
  const strength held = strength_of(global->definition);
  const strength offered = strength_of(symbol);
  global->is_required |= offered == NO_DEFINITION && symbol->binding != STB_WEAK;
  if (offered > held) {
    global->definition = symbol;
    global->owner = object;
  } else if (offered == STRONG) {
    LX_REFUSE(linker->work, "%s: duplicate symbol '%s', already defined in %s", object->name, symbol->name,
              global->owner->name);
  } else if (offered == COMMON && held == COMMON) {
    if (symbol->size > global->definition->size) global->definition->size = symbol->size;
    if (symbol->value > global->definition->value) global->definition->value = symbol->value;
  }
}

// The first object to bring a COMDAT group keeps it.
static bool keeps_group(lx_linker* linker, lx_object* object, const char* group) {
  const lx_object* owner = lx_names_find(&linker->groups, group, strlen(group));
  if (!owner) lx_names_set(linker->work, &linker->groups, group, object);
  return !owner || owner == object;
}

static void add_object(lx_linker* linker, lx_object* object) {
  *LX_PUSH(linker->work, linker->objects) = object;
  LX_EACH(section, object->sections) {
    if (section->size && lx_is_debug_section(section->name, section->type, section->flags))
      *LX_PUSH(linker->work, linker->debug_placements) = (lx_placement){.section = section, .object = object};
    // Nothing unwinds the stack, and these tables would refer to the groups that are dropped.
    if (!(section->flags & SHF_ALLOC) || strcmp(section->name, ".eh_frame") == 0) continue;
    if (section->group && !keeps_group(linker, object, section->group)) continue;
    section->is_linked = true;
    *LX_PUSH(linker->work, linker->placements) = (lx_placement){.section = section, .object = object};
  }
  for (size_t i = 1; i < object->symbols.count; i++) {
    if (object->symbols.items[i].binding != STB_LOCAL) add_symbol(linker, object, &object->symbols.items[i]);
  }
}

// Maps each symbol to the entry of `members` that first defines it.
static lx_names index_members(lx_workspace* work, const lx_objects* members) {
  lx_names index = {0};
  LX_EACH(member, *members) {
    LX_EACH(symbol, (*member)->symbols) {
      if (symbol->binding == STB_LOCAL || symbol->kind == LX_UNDEFINED) continue;
      if (lx_names_find(&index, symbol->name, strlen(symbol->name))) continue;
      lx_names_set(work, &index, symbol->name, (void*)member);
    }
  }
  return index;
}

static lx_object* take_member(const lx_names* index, const char* name) {
  lx_object** entry = lx_names_find(index, name, strlen(name));
  lx_object* member = entry ? *entry : NULL;
  if (entry) *entry = NULL;
  return member;
}

// Repeats, since a member may require a symbol that was only weakly referred to before.
static void add_members(lx_linker* linker, const lx_names* index, lx_runtime* runtime) {
  for (size_t before = SIZE_MAX; before != linker->objects.count;) {
    before = linker->objects.count;
    for (size_t i = 0; i < linker->globals.count; i++) {
      const lx_global* global = linker->globals.items[i];
      if (global->definition || !global->is_required) continue;
      lx_object* member = take_member(index, global->name);
      if (!member && runtime) member = lx_runtime_take(linker->work, runtime, global->name);
      if (member) add_object(linker, member);
    }
  }
}

// A program's entry label need not be declared global.
static void require_entry(lx_linker* linker, const char* name) {
  lx_global* entry = lx_link_global(linker, name);
  entry->is_required = true;
  LX_EACH(object, linker->objects) {
    LX_EACH(symbol, (*object)->symbols) {
      if (entry->definition) return;
      if (strcmp(symbol->name, name) != 0 || strength_of(symbol) == NO_DEFINITION) continue;
      symbol->binding = STB_GLOBAL;
      add_symbol(linker, *object, symbol);
    }
  }
}

// A program with a `_start` of its own copies its sections from ROM itself.
static bool needs_copying(lx_linker* linker) {
  const lx_script* script = linker->request->script;
  if (!script || !linker->entry || strcmp(linker->entry, "_start") != 0) return false;
  const lx_object* owner = lx_link_global(linker, "_start")->owner;
  if (!owner || !(owner->is_runtime || lx_link_global(linker, "__linx_start")->definition)) return false;
  LX_EACH(command, script->commands) {
    if ((*command)->load_address || (*command)->load_region) return true;
  }
  return false;
}

void lx_link_resolve(lx_linker* linker) {
  const lx_link_request* request = linker->request;
  LX_EACH(object, request->objects) add_object(linker, *object);
  linker->entry = request->entry;
  if (request->entry) require_entry(linker, request->entry);
  const lx_names index = index_members(linker->work, &request->members);
  add_members(linker, &index, NULL);
  if (!request->use_runtime) return;
  lx_runtime runtime = {0};
  add_members(linker, &index, &runtime);
  if (!needs_copying(linker)) return;
  require_entry(linker, linker->entry = "__copy_and_start");
  add_members(linker, &index, &runtime);
}
