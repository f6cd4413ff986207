// Runs a script's commands. They may use addresses that later ones give, so they run until nothing moves.
#include <inttypes.h>

#include "sw/tools/link/plan.h"

enum { MAX_PASSES = 16 };

static void update(lx_plan* plan, uint64_t* field, uint64_t value) {
  plan->has_changed |= *field != value;
  *field = value;
}

static void assign(lx_plan* plan, const lx_script_command* command, uint64_t value) {
  lx_workspace* work = plan->linker->work;
  lx_global* global = lx_link_global(plan->linker, command->name);
  const lx_script_command* first = lx_names_find(&plan->assigned, command->name, strlen(command->name));
  if (command->action == LX_SCRIPT_PROVIDE && global->definition && first != command) return;
  if (!first || !global->definition) {
    lx_names_set(work, &plan->assigned, command->name, (void*)command);
    global->definition = LX_NEW(work, lx_object_symbol, 1);
    *global->definition =
        (lx_object_symbol){.name = global->name, .kind = LX_ABSOLUTE, .binding = STB_GLOBAL};
  }
  global->definition->value = value;
}

// Inside a section, a number below its start is an offset.
static void run_statement(lx_plan* plan, const lx_plan_step* inside, lx_plan_item* item) {
  const lx_script_command* command = item->command;
  uint64_t value = lx_plan_evaluate(plan, command->value);
  update(plan, &item->value, value);
  if (command->action == LX_SCRIPT_ASSERT) {
    if (!value) LX_PLAN_FAIL(plan, command->position, "%s", command->name);
  } else if (command->action == LX_SCRIPT_DATA) {
    item->address = plan->location;
    plan->location += command->data_size;
  } else if (strcmp(command->name, ".") != 0) {
    assign(plan, command, value);
  } else {
    if (inside && value < inside->address) value += inside->address;
    if (inside && value < plan->location) LX_PLAN_FAIL(plan, command->position, "'.' cannot move backwards");
    plan->location = value;
  }
}

static void place_contents(lx_plan* plan, lx_plan_step* step) {
  plan->location = step->address;
  LX_EACH(item, step->items) {
    if (item->command->action != LX_SCRIPT_INPUTS) run_statement(plan, step, item);
    LX_EACH(input, item->inputs) {
      lx_section* section = (*input)->section;
      update(plan, &section->address, lx_align_up(plan->location, section->alignment));
      plan->location = section->address + section->size;
      if (section->address < step->address || !lx_range_fits(section->address, section->size))
        LX_PLAN_FAIL(plan, step->command->position, "%s passes the end of memory", step->command->name);
    }
  }
  update(plan, &step->size, plan->location - step->address);
}

typedef struct {
  uint64_t next;
  const lx_plan_step* last;  // that runs there and has contents
} region_use;

static region_use* use_of(lx_plan* plan, const lx_script_region* region) {
  return lx_names_find(&plan->region_uses, region ? region->name : "", region ? strlen(region->name) : 0);
}

static void occupy(lx_plan* plan, const lx_plan_step* step, const lx_script_region* region,
                   uint64_t address) {
  const lx_script_command* command = step->command;
  if (step->size > LX_MAX_MEMORY_BYTES || !lx_range_fits(address, step->size))
    LX_PLAN_FAIL(plan, command->position, "%s passes the end of memory, or exceeds 64 GiB", command->name);
  if (!region || !step->size) return;
  const uint64_t origin = lx_plan_evaluate(plan, region->origin);
  const uint64_t length = lx_plan_evaluate(plan, region->length);
  use_of(plan, region)->next = address + step->size;
  if (address < origin)
    LX_PLAN_FAIL(plan, command->position, "%s lies below %s", command->name, region->name);
  if (address + step->size - origin > length) {
    LX_PLAN_FAIL(plan, command->position, "%s overflows the region %s by %" PRIu64 " bytes", command->name,
                 region->name, address + step->size - origin - length);
  }
}

// A section that does not say where it is loaded follows the one before it in its region.
static void place_load_image(lx_plan* plan, lx_plan_step* step) {
  const lx_script_command* command = step->command;
  region_use* use = use_of(plan, step->region);
  uint64_t address = step->address;
  step->load_region = command->load_region;
  if (command->load_address) {
    address = lx_plan_evaluate(plan, command->load_address);
  } else if (!command->load_region && !command->value && use->last) {
    step->load_region = use->last->load_region;
    address += use->last->load_address - use->last->address;
  }
  if (step->load_region == step->region) step->load_region = NULL;
  if (step->load_region) address = lx_align_up(use_of(plan, step->load_region)->next, step->alignment);
  update(plan, &step->load_address, address);
  if (step->has_contents) occupy(plan, step, step->load_region, address);
  if (step->has_contents || command->load_region || command->load_address) use->last = step;
}

static void place_section(lx_plan* plan, lx_plan_step* step) {
  const lx_script_command* command = step->command;
  const uint64_t before = plan->location;
  const uint64_t alignment = lx_plan_evaluate(plan, command->alignment);
  if (alignment & (alignment - 1)) LX_PLAN_FAIL(plan, command->position, "ALIGN needs a power of two");
  if (step->region) plan->location = use_of(plan, step->region)->next;
  const uint64_t address =
      command->value ? lx_plan_evaluate(plan, command->value) : lx_align_up(plan->location, step->alignment);
  update(plan, &step->address, alignment ? lx_align_up(address, alignment) : address);
  place_contents(plan, step);
  occupy(plan, step, step->region, step->address);
  place_load_image(plan, step);
  if (step->size == 0 && command->value) plan->location = before;  // as `.comment 0 : {...}` must
}

static void run_pass(lx_plan* plan) {
  lx_workspace* work = plan->linker->work;
  plan->has_changed = false;
  plan->location = plan->linker->request->base;
  lx_names_set(work, &plan->region_uses, "", LX_NEW(work, region_use, 1));
  LX_EACH(region, plan->script->regions) {
    region_use* use = LX_NEW(work, region_use, 1);
    use->next = lx_plan_evaluate(plan, (*region)->origin);
    lx_names_set(work, &plan->region_uses, (*region)->name, use);
  }
  LX_EACH(step, plan->steps) {
    if ((*step)->command->action == LX_SCRIPT_OUTPUT) {
      place_section(plan, *step);
    } else {
      run_statement(plan, NULL, &(*step)->statement);
    }
  }
}

static void refuse_overlap(lx_plan* plan, const lx_plan_step* step) {
  for (lx_plan_step** other = plan->steps.items; *other != step; other++) {
    const uint64_t address = (*other)->address;
    if ((*other)->size &&
        (address - step->address < step->size || step->address - address < (*other)->size)) {
      LX_PLAN_FAIL(plan, step->command->position, "%s overlaps %s", step->command->name,
                   (*other)->command->name);
    }
  }
}

static void build_segment(lx_plan* plan, const lx_plan_step* step, uint64_t* allowance) {
  lx_workspace* work = plan->linker->work;
  const uint64_t size = step->has_contents ? step->size : 0;
  if (size > *allowance)
    LX_PLAN_FAIL(plan, step->command->position, "the contents exceed the limit of 256 MiB");
  *allowance -= size;
  char* bytes = lx_allocate(work, size);
  LX_EACH(item, step->items) {
    if (size && item->command->action == LX_SCRIPT_DATA)
      memcpy(bytes + (item->address - step->address), &item->value, item->command->data_size);
    LX_EACH(input, item->inputs) {
      const lx_section* section = (*input)->section;
      if (!size) (*input)->section->relocations.count = 0;
      if (size) (*input)->bytes = bytes + (section->address - step->address);
      if (size && section->bytes) memcpy((*input)->bytes, section->bytes, section->size);
    }
  }
  const unsigned flags = LX_SEGMENT_READ | (step->flags & SHF_EXECINSTR ? LX_SEGMENT_EXECUTE : 0) |
                         (!size || (step->flags & SHF_WRITE) ? LX_SEGMENT_WRITE : 0);
  *LX_PUSH(work, plan->linker->program.segments) = (lx_segment){
      size ? step->load_address : step->address, step->address, (uint8_t*)bytes, size, step->size, flags};
}

void lx_follow_script(lx_linker* linker) {
  lx_plan plan = lx_make_plan(linker);
  for (unsigned pass = 0; pass < 2 || plan.has_changed; pass++) {
    if (pass == MAX_PASSES) LX_REFUSE(linker->work, "%s: the addresses do not settle", plan.script->name);
    run_pass(&plan);
  }
  plan.is_settled = true;
  run_pass(&plan);
  uint64_t allowance = LX_MAX_FILE_BYTES;
  LX_EACH(step, plan.steps) {
    if ((*step)->size == 0) continue;
    refuse_overlap(&plan, *step);
    build_segment(&plan, *step, &allowance);
  }
}
