// Finds the tiles of a function, and what makes and uses each.
#include <stdlib.h>

#include "sw/tools/compiler/tiles/flow.h"

typedef struct {
  int value;
  const char* same_as;  // another name, if this is only a copy
} definition;

typedef struct {
  tile_function* function;
  lx_workspace* work;
  lx_names definitions;  // of a result that is a structure, its name, a blank and the index
} reader;

static bool is_asm(const char* line) { return ir_is_call(line) && strstr(line, " asm "); }

bool tile_is_placeable(const char* line) {
  static const char* const starts[] = {"phi " TILE_TYPE, "freeze " TILE_TYPE, "extractvalue ", "select i1 ",
                                       "#dbg_"};
  bool is_known = !strstr(line, TILE_TYPE) || is_asm(line);
  for (size_t i = 0; i < sizeof starts / sizeof *starts; i++)
    is_known |= lx_begins(tile_instruction_of(line), starts[i]);
  return is_known;
}

static const char* last_word(const char* text) { return strrchr(text, ' ') + 1; }

static void define(reader* r, const char* name, definition contents) {
  definition* made = LX_NEW(r->work, definition, 1);
  *made = contents;
  lx_names_set(r->work, &r->definitions, name, made);
}

static int add_value(reader* r, const char* name, const tile_block* block, unsigned bytes) {
  const int value = (int)r->function->values.count;
  *LX_PUSH(r->work, r->function->values) = (tile_value){bytes, value, block->loop_depth};
  define(r, name, (definition){.value = value});
  return value;
}

static int value_named(const reader* r, const char* name, size_t line) {
  if (lx_is_one_of(name, "undef poison null")) return TILE_NONE;
  const definition* found = lx_names_find(&r->definitions, name, strlen(name));
  if (!found) tile_refuse(r->function, line, "this is not a tile that a tile operation has made");
  return found->same_as ? value_named(r, found->same_as, line) : found->value;
}

// By "->$0<512B>" or "->$0<${3:c}B>". The largest tile holds any other.
static unsigned bytes_of_output(const tile_asm* statement, size_t output) {
  for (const char* at = statement->text; (at = strchr(at, '$')); at++) {
    size_t number = 0;
    const char* size = at + tile_read_reference(at, &number);
    if (size == at || number != output || *size++ != '<') continue;
    const size_t length = tile_read_reference(size, &number);
    const bool is_argument = length && number - statement->result_count < statement->call.arguments.count;
    char* unit = NULL;
    const unsigned long count =
        strtoul(is_argument ? statement->call.arguments.items[number - statement->result_count].value : size,
                &unit, 10);
    const unsigned long bytes = count << ((length ? size[length] : *unit) == 'K' ? 10 : 0);
    if (bytes >= TILE_SMALLEST && bytes < LX_TILE_CAPACITY) return (unsigned)bytes;
  }
  return LX_TILE_CAPACITY;
}

static lx_pieces members_of(lx_workspace* work, const char* type) {
  return lx_split_outside_brackets(work, *type == '{' ? lx_between(work, type, "{", "}") : type, ',');
}

static void define_outputs(reader* r, tile_block* block, tile_operation* operation, const char* name) {
  const tile_asm statement = tile_parse_asm(r->function, operation->line);
  const lx_pieces types = members_of(r->work, statement.call.result_type);
  for (size_t i = 0; i < types.count; i++) {
    if (!lx_equal(types.items[i], TILE_TYPE)) continue;
    const char* whole_name = types.count > 1 ? lx_format(r->work, "%s %zu", name, i) : name;
    const int value = add_value(r, whole_name, block, bytes_of_output(&statement, i));
    *LX_PUSH(r->work, operation->outputs) = (tile_operand){value, i, 0};
  }
}

static tile_operation* add_operation(reader* r, tile_block* block, tile_operation_kind kind, size_t line) {
  tile_operation* operation = LX_PUSH(r->work, block->operations);
  *operation = (tile_operation){.kind = kind, .line = line};
  return operation;
}

// A line that only names a tile is left empty, but for a phi, which is still to be read.
static void read_definition(reader* r, tile_block* block, size_t index) {
  const char** line = &r->function->lines.items[index];
  const char* name = tile_result_of(r->work, *line);
  const char* instruction = tile_instruction_of(*line);
  const lx_pieces parts = lx_split_outside_brackets(r->work, instruction, ',');
  if (is_asm(*line)) {
    define_outputs(r, block, add_operation(r, block, TILE_ASM, index), name);
  } else if (lx_begins(instruction, "select ")) {
    const int value = add_value(r, name, block, 0);
    tile_operation* choice = add_operation(r, block, TILE_SELECT, index);
    *LX_PUSH(r->work, choice->outputs) = (tile_operand){value, 0, 0};
  } else if (lx_begins(instruction, "phi ")) {
    add_value(r, name, block, 0);
  } else if (lx_begins(instruction, "freeze ")) {
    define(r, name, (definition){.same_as = last_word(parts.items[0])});
    *line = "";
  } else if (lx_begins(instruction, "extractvalue ")) {
    const size_t member = strtoul(parts.items[1], NULL, 10);
    const lx_pieces types = members_of(r->work, instruction + strlen("extractvalue "));
    if (member >= types.count || !lx_equal(types.items[member], TILE_TYPE)) return;
    define(r, name, (definition){.same_as = lx_format(r->work, "%s %zu", last_word(parts.items[0]), member)});
    *line = "";
  }
}

static void read_definitions(reader* r, tile_block* block, const lx_names* tile_free) {
  for (size_t i = block->first_line; i < block->end_line; i++) {
    const char* line = r->function->module->line = r->function->lines.items[i];
    if (!tile_is_placeable(line)) {
      tile_refuse(
          r->function, i,
          "a tile cannot be kept in memory, passed to a function that is not static, or used as a number; "
          "an array of tiles needs constant indices, which #pragma unroll can give");
    }
    if (strstr(line, TILE_TYPE)) {
      read_definition(r, block, i);
    } else if (ir_is_call(line) && !is_asm(line)) {
      const char* callee = ir_parse_call(r->function->module, line).callee;
      if (!lx_names_find(tile_free, callee, strlen(callee))) add_operation(r, block, TILE_CALL, i);
    }
  }
}

static void add_input(reader* r, tile_operation* operation, const char* name, size_t number) {
  *LX_PUSH(r->work, operation->inputs) = (tile_operand){value_named(r, name, operation->line), number, 0};
}

static void read_inputs(reader* r, tile_operation* operation) {
  if (operation->kind == TILE_SELECT) {
    const lx_pieces parts =
        lx_split_outside_brackets(r->work, r->function->lines.items[operation->line], ',');
    for (size_t i = 1; i <= 2; i++) add_input(r, operation, last_word(parts.items[i]), i);
  } else if (operation->kind == TILE_ASM) {
    const tile_asm statement = tile_parse_asm(r->function, operation->line);
    for (size_t i = 0; i < statement.call.arguments.count; i++) {
      const ir_argument* argument = &statement.call.arguments.items[i];
      const size_t number = statement.result_count + i;
      if (!lx_equal(argument->type, TILE_TYPE)) continue;
      if (!lx_equal(statement.constraints.items[number], "r"))
        tile_refuse(r->function, operation->line, "a tile's constraint in asm must be \"r\" or \"=r\"");
      add_input(r, operation, argument->value, number);
      if (operation->inputs.items[operation->inputs.count - 1].value == TILE_NONE)
        tile_refuse(r->function, operation->line, "this tile is used before it has a value");
    }
  }
}

static void read_phi(reader* r, tile_block* block, size_t index) {
  const char** line = &r->function->lines.items[index];
  const int value = value_named(r, tile_result_of(r->work, *line), index);
  const lx_pieces entries = tile_phi_entries(r->work, *line);
  LX_EACH(edge, block->incoming) {
    const char* ending = lx_format(r->work, ", %%%s ]", (*edge)->from->label);
    LX_EACH(entry, entries) {
      if (strstr(*entry, ending))
        (*edge)->source[value] = value_named(r, lx_between(r->work, *entry, "[ ", ending), index);
    }
  }
  *line = "";
}

static void read_uses(reader* r, tile_block* block) {
  const size_t count = r->function->values.count;
  LX_EACH(operation, block->operations) read_inputs(r, operation);
  LX_EACH(edge, block->incoming) {
    (*edge)->source = LX_NEW(r->work, int, count);
    for (size_t value = 0; value < count; value++) (*edge)->source[value] = (int)value;
  }
  for (size_t i = block->first_line; i < block->end_line; i++) {
    if (lx_begins(tile_instruction_of(r->function->lines.items[i]), "phi " TILE_TYPE)) read_phi(r, block, i);
  }
}

void tile_read_values(tile_function* function, const lx_names* tile_free) {
  reader r = {.function = function, .work = function->work};
  if (strstr(function->lines.items[function->header], TILE_TYPE))
    tile_refuse(function, function->header,
                "a function that takes or returns a tile must be static, and only called");
  LX_EACH(block, function->blocks) read_definitions(&r, *block, tile_free);
  LX_EACH(block, function->blocks) read_uses(&r, *block);
}
