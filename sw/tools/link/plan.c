#include "sw/tools/link/plan.h"

#include <ctype.h>
#include <fnmatch.h>
#include <stdlib.h>

// A member of an archive is named "path(member)", and a pattern need not give the folder.
static bool file_matches(lx_workspace* work, const char* pattern, const lx_object* object) {
  if (strcmp(pattern, "*") == 0) return true;
  if (!object) return false;
  const char* name = object->name;
  const char* member = strrchr(name, '(');
  const char* slash = strrchr(name, '/');
  if (member && name[strlen(name) - 1] == ')') name = lx_copy(work, member + 1, strlen(member) - 2);
  return fnmatch(pattern, name, 0) == 0 || (slash && fnmatch(pattern, slash + 1, 0) == 0);
}

static bool matches(lx_workspace* work, const lx_script_command* command, const lx_placement* placement) {
  const lx_section* section = placement->section;
  const bool is_common = !placement->object && strcmp(section->name, ".bss") == 0;
  LX_EACH(pattern, command->patterns) {
    if (fnmatch(*pattern, section->name, 0) == 0 || (is_common && strcmp(*pattern, "COMMON") == 0))
      return file_matches(work, command->name, placement->object);
  }
  return false;
}

static int by_arrival(const void* left, const void* right) {
  const uint64_t a = (*(const lx_placement* const*)left)->order[LX_BY_ARRIVAL];
  const uint64_t b = (*(const lx_placement* const*)right)->order[LX_BY_ARRIVAL];
  return (a > b) - (a < b);
}

static int by_name(const void* left, const void* right) {
  const int order = strcmp((*(const lx_placement* const*)left)->section->name,
                           (*(const lx_placement* const*)right)->section->name);
  return order ? order : by_arrival(left, right);
}

static void add_input(lx_workspace* work, lx_plan_step* step, lx_plan_item* item, lx_placement* placement) {
  const lx_section* section = placement->section;
  *LX_PUSH(work, item->inputs) = placement;
  placement->is_planned = true;
  if (section->alignment > step->alignment) step->alignment = section->alignment;
  if (section->size == 0) return;
  step->flags |= section->flags;
  step->has_inputs = true;
  step->has_contents |= section->type != SHT_NOBITS && !step->command->is_not_loaded;
}

// The placements come in the default order, which has constructors by priority.
static void take_inputs(lx_linker* linker, lx_plan_step* step, lx_plan_item* item) {
  LX_EACH(placement, linker->placements) {
    if (!placement->is_planned && matches(linker->work, item->command, placement))
      add_input(linker->work, step, item, placement);
  }
  const lx_script_sort sort = item->command->sort;
  if (item->inputs.count && sort != LX_SORT_BY_PRIORITY)
    qsort((void*)item->inputs.items, item->inputs.count, sizeof(void*), sort ? by_name : by_arrival);
}

// The first region whose attributes suit a section that names neither a region nor an address.
static const lx_script_region* region_for(const lx_script* script, uint64_t flags) {
  const int wanted = flags & SHF_EXECINSTR ? 'x' : flags & SHF_WRITE ? 'w' : 'r';
  LX_EACH(region, script->regions) {
    for (const char* at = (*region)->attributes; at && *at && *at != '!'; at++) {
      if (tolower((unsigned char)*at) == wanted) return *region;
    }
  }
  return NULL;
}

static lx_plan_step* new_step(lx_workspace* work, const lx_script_command* command) {
  lx_plan_step* step = LX_NEW(work, lx_plan_step, 1);
  *step = (lx_plan_step){.command = command,
                         .statement.command = command,
                         .region = command->region,
                         .load_region = command->load_region,
                         .alignment = 1};
  return step;
}

static void add_step(lx_plan* plan, const lx_script_command* command) {
  lx_workspace* work = plan->linker->work;
  lx_plan_step* step = new_step(work, command);
  LX_EACH(inner, command->contents) {
    lx_plan_item* item = LX_PUSH(work, step->items);
    item->command = *inner;
    if ((*inner)->action == LX_SCRIPT_INPUTS) take_inputs(plan->linker, step, item);
    step->has_contents |= (*inner)->action == LX_SCRIPT_DATA && !command->is_not_loaded;
  }
  if (command->action == LX_SCRIPT_OUTPUT && strcmp(command->name, "/DISCARD/") == 0) {
    LX_EACH(item, step->items) {
      LX_EACH(input, item->inputs) {
        (*input)->section->is_linked = false;
        (*input)->section->relocations.count = 0;
      }
    }
    return;
  }
  if (command->action == LX_SCRIPT_OUTPUT) {
    if (!step->region && !command->value && (step->has_inputs || step->has_contents))
      step->region = region_for(plan->script, step->flags);
    lx_names_set(work, &plan->sections_by_name, command->name, step);
  }
  *LX_PUSH(work, plan->steps) = step;
}

typedef enum { CODE, CONSTANTS, VARIABLES, ZEROS, CLASS_COUNT } section_class;

static section_class class_of(uint64_t flags, bool has_contents) {
  if (flags & SHF_EXECINSTR) return CODE;
  return !(flags & SHF_WRITE) ? CONSTANTS : has_contents || (flags & SHF_TLS) ? VARIABLES : ZEROS;
}

// A section that takes nothing from this program still says by its name what it is for.
static section_class class_of_step(const lx_plan_step* step) {
  static const char* const names[CLASS_COUNT] = {".text", ".rodata", ".data", ".bss"};
  if (step->command->action != LX_SCRIPT_OUTPUT) return CLASS_COUNT;
  section_class named = CODE;
  while (named < CLASS_COUNT && strcmp(step->command->name, names[named]) != 0) named++;
  return named == CLASS_COUNT && step->has_inputs ? class_of(step->flags, step->has_contents) : named;
}

// The first section of the same class, or else of the nearest before it. The count of steps if there is none.
static size_t host_of_orphans(const lx_plan* plan, section_class of) {
  for (int wanted = (int)of; wanted >= CODE; wanted--) {
    for (size_t i = 0; i < plan->steps.count; i++) {
      if ((int)class_of_step(plan->steps.items[i]) == wanted) return i;
    }
  }
  return plan->steps.count;
}

// What no command has taken follows a section like it, in the same regions.
static void add_orphans(lx_plan* plan, section_class of) {
  static const char* const names[CLASS_COUNT] = {"other code", "other constants", "other data", "other bss"};
  lx_workspace* work = plan->linker->work;
  lx_script_command* command = LX_NEW(work, lx_script_command, 2);
  command[0] = (lx_script_command){.action = LX_SCRIPT_OUTPUT, {plan->script->name, 1, 1}, names[of]};
  command[1].action = LX_SCRIPT_INPUTS;
  lx_plan_step* step = new_step(work, command);
  lx_plan_item* item = LX_PUSH(work, step->items);
  item->command = &command[1];
  LX_EACH(placement, plan->linker->placements) {
    const lx_section* section = placement->section;
    if (!placement->is_planned && class_of(section->flags, section->type != SHT_NOBITS) == of)
      add_input(work, step, item, placement);
  }
  if (item->inputs.count == 0) return;
  size_t place = host_of_orphans(plan, of);
  step->region = region_for(plan->script, step->flags);
  if (place < plan->steps.count) {
    const lx_plan_step* host = plan->steps.items[place++];
    command->position = host->command->position;
    if (!step->region || class_of_step(host) == of || of == CONSTANTS) step->region = host->region;
  }
  LX_RESERVE(work, plan->steps, 1);
  for (size_t i = plan->steps.count++; i > place; i--) plan->steps.items[i] = plan->steps.items[i - 1];
  plan->steps.items[place] = step;
}

lx_plan lx_make_plan(lx_linker* linker) {
  lx_plan plan = {.linker = linker, .script = linker->request->script};
  LX_EACH(command, plan.script->commands) add_step(&plan, *command);
  for (section_class of = CODE; of < CLASS_COUNT; of++) add_orphans(&plan, of);
  return plan;
}
