// Writes the hands and positions into the asm statements, and adds the moves.
#include <ctype.h>
#include <stdlib.h>

#include "sw/tools/compiler/tiles/flow.h"

enum { LARGEST_SHORT_DIMENSION = 255, LARGEST_DIMENSION = 0x1FFFF };

static const char hand_names[] = "tumn";

static const char* slot_name(lx_workspace* work, int slot) {
  return lx_format(work, "%c#%d", hand_names[slot / LX_HAND_DEPTH], slot % LX_HAND_DEPTH + 1);
}

// As IR spells the text of asm.
static const char* move_text(lx_workspace* work, tile_move move) {
  const char hand = hand_names[move.hand];
  if (move.from == TILE_NONE) {
    return lx_format(
        work, "BSTART.TEXPANDS UINT8\\0AC.B.DIMI 1, ->lb0\\0AB.IOR [zero], []\\0AB.IOTI [], last ->%c<%dB>",
        hand, TILE_SMALLEST);
  }
  return lx_format(work, "BSTART.TMOV UINT8\\0AB.IOTI [%s], last ->%c<%uB>", slot_name(work, move.from), hand,
                   move.bytes ? move.bytes : TILE_SMALLEST);
}

static const char* move_lines(lx_workspace* work, tile_moves moves) {
  lx_buffer lines = {0};
  LX_EACH(move, moves)
  lx_put(work, &lines, "  call void asm sideeffect \"%s\", \"\"()\n", move_text(work, *move));
  return lines.items ? lines.items : "";
}

static const tile_operand* operand_numbered(tile_operands operands, size_t number) {
  LX_EACH(operand, operands) {
    if (operand->number == number) return operand;
  }
  return NULL;
}

// "B.DIM $3, 0," needs no register if the operand has turned out to be a constant. Returns how much it
// replaced.
static size_t write_dimension(lx_workspace* work, lx_buffer* text, const tile_asm* statement,
                              const char* at) {
  static const char start[] = "B.DIM ";
  static const char end[] = ", 0,";
  size_t number = 0;
  const size_t length = lx_begins(at, start) ? tile_read_reference(at + strlen(start), &number) : 0;
  const size_t index = number - statement->result_count;
  if (!length || index >= statement->call.arguments.count || !lx_begins(at + strlen(start) + length, end))
    return 0;
  const char* value = statement->call.arguments.items[index].value;
  const unsigned long count = strtoul(value, NULL, 10);
  if (!isdigit((unsigned char)*value) || count > LARGEST_DIMENSION) return 0;
  lx_put(work, text, count > LARGEST_SHORT_DIMENSION ? "B.DIM zero, %lu," : "C.B.DIMI %lu,", count);
  return strlen(start) + length + strlen(end);
}

static const char* placed_text(lx_workspace* work, const tile_asm* statement, const tile_operation* operation,
                               bool* is_referred_to) {
  lx_buffer text = {0};
  lx_append(work, &text, "", 0);
  for (const char* at = statement->text; *at;) {
    at += write_dimension(work, &text, statement, at);
    size_t number = 0;
    const size_t length = tile_read_reference(at, &number);
    const tile_operand* input = length ? operand_numbered(operation->inputs, number) : NULL;
    const tile_operand* output = length ? operand_numbered(operation->outputs, number) : NULL;
    const size_t taken = length ? length : lx_begins(at, "$$") ? 2 : *at != '\0';
    if (input) {
      lx_put(work, &text, "%s", slot_name(work, input->slot));
    } else if (output) {
      lx_put(work, &text, "%c", hand_names[output->slot / LX_HAND_DEPTH]);
    } else {
      lx_append(work, &text, at, taken);
      if (length && number < statement->constraints.count) is_referred_to[number] = true;
    }
    at += taken;
  }
  return text.items;
}

// An input that the text no longer names becomes a constant, which takes no register.
static const char* write_asm(tile_function* function, const tile_operation* operation) {
  lx_workspace* work = function->work;
  tile_asm statement = tile_parse_asm(function, operation->line);
  bool* is_referred_to = LX_NEW(work, bool, statement.constraints.count);
  const char* text = placed_text(work, &statement, operation, is_referred_to);
  for (size_t i = 0; i < statement.call.arguments.count; i++) {
    const size_t number = statement.result_count + i;
    if (is_referred_to[number] || !lx_equal(statement.constraints.items[number], "r")) continue;
    statement.constraints.items[number] = "i";
    statement.call.arguments.items[i] = (ir_argument){.type = "i64", .value = "0"};
  }
  statement.call.callee =
      lx_format(work, "asm sideeffect \"%s\", \"%s\"", text,
                lx_join(work, statement.constraints, 0, statement.constraints.count, ","));
  function->module->output = (lx_buffer){0};
  ir_write_call(function->module, &statement.call);
  return function->module->output.items;
}

// A choice between two tiles branches to one of two moves.
static const char* write_select(tile_function* function, const tile_operation* operation) {
  lx_workspace* work = function->work;
  const char* condition = lx_between(work, function->lines.items[operation->line], "select i1 ", ",");
  const tile_operand* output = &operation->outputs.items[0];
  const char* moves[2];
  for (size_t i = 0; i < 2; i++) {
    moves[i] =
        move_text(work, (tile_move){operation->inputs.items[i].slot, (unsigned)output->slot / LX_HAND_DEPTH,
                                    function->values.items[output->value].bytes});
  }
  return lx_format(
      work,
      "  %%tile.choice.%zu = zext i1 %s to i64\n"
      "  call void asm sideeffect \"C.BSTART COND, .Lsecond${:uid}\\0Asetc.eq $0, zero\\0A%s\\0A"
      "C.BSTART DIRECT, .Lchosen${:uid}\\0A.Lsecond${:uid}: %s\\0A.Lchosen${:uid}: C.BSTART.STD\", "
      "\"r\"(i64 %%tile.choice.%zu)",
      operation->line, condition, moves[0], moves[1], operation->line);
}

static void redirect_terminator(tile_function* function, const tile_edge* edge, const char* label) {
  lx_workspace* work = function->work;
  for (size_t i = edge->from->terminator; i < edge->from->end_line; i++) {
    const char** line = &function->lines.items[i];
    const char* text = lx_format(work, "%s ", *line);
    for (const char* follower = ", ]"; *follower; follower++) {
      text = tile_replace(work, text, lx_format(work, "label %%%s%c", edge->to->label, *follower),
                          lx_format(work, "label %%%s%c", label, *follower));
    }
    *line = text;
  }
}

// A switch may reach a block by several edges, which the new block makes into one.
static void redirect_phis(tile_function* function, const tile_edge* edge, const char* label) {
  lx_workspace* work = function->work;
  const char* ending = lx_format(work, ", %%%s ]", edge->from->label);
  for (size_t i = edge->to->first_line; i < edge->to->end_line; i++) {
    const char** line = &function->lines.items[i];
    if (!lx_begins(tile_instruction_of(*line), "phi ")) continue;
    const lx_pieces entries = tile_phi_entries(work, *line);
    lx_pieces kept = {0};
    bool is_redirected = false;
    LX_EACH(entry, entries) {
      const bool is_of_edge = strstr(*entry, ending) != NULL;
      if (!is_of_edge || !is_redirected)
        *LX_PUSH(work, kept) = tile_replace(work, *entry, ending, lx_format(work, ", %%%s ]", label));
      is_redirected |= is_of_edge;
    }
    *line = lx_format(work, "%.*s %s", (int)(strstr(*line, " [ ") - *line), *line,
                      lx_join(work, kept, 0, kept.count, ", "));
  }
}

// Returns the new block that holds the edge's moves.
static const char* split_edge(tile_function* function, const tile_edge* edge) {
  const char* terminator = tile_instruction_of(function->lines.items[edge->from->terminator]);
  if (lx_begins(terminator, "indirectbr "))
    tile_refuse(function, edge->from->terminator, "tiles cannot be rearranged across a computed goto");
  const char* label = lx_format(function->work, "tile.edge.%zu.%zu", edge->from->rank, edge->to->rank);
  redirect_terminator(function, edge, label);
  redirect_phis(function, edge, label);
  return lx_format(function->work, "%s:\n%s  br label %%%s\n", label, move_lines(function->work, edge->moves),
                   edge->to->label);
}

void tile_write_function(tile_function* function) {
  lx_workspace* work = function->work;
  lx_buffer added = {0};
  LX_EACH(block, function->order) {
    LX_EACH(edge, (*block)->outgoing) {
      if ((*edge)->moves.count) lx_put(work, &added, "%s", split_edge(function, *edge));
    }
  }
  LX_EACH(block, function->blocks) {
    LX_EACH(operation, (*block)->operations) {
      if (operation->kind == TILE_CALL) continue;
      const char* text =
          operation->kind == TILE_ASM ? write_asm(function, operation) : write_select(function, operation);
      function->lines.items[operation->line] =
          lx_format(work, "%s%s", move_lines(work, operation->moves), text);
    }
  }
  const size_t end = function->blocks.items[function->blocks.count - 1]->end_line;
  if (added.count) function->lines.items[end] = lx_format(work, "%s}", added.items);
}
