// A function's tiles, and how they flow through it.
#pragma once

#include "modules/isa/tiles.h"
#include "sw/tools/compiler/ir/module.h"

// The type of a tile as Clang writes it, and as one word while the pass works.
#define TILE_POINTER "ptr addrspace(7)"
#define TILE_TYPE "ptr.tile"

enum { TILE_NONE = -1, TILE_SLOTS = LX_HAND_COUNT * LX_HAND_DEPTH, TILE_SMALLEST = 512 };

typedef struct {
  unsigned bytes;
  int web;  // values that meet at a phi share one
  unsigned loop_depth;
} tile_value;

// Pushes a copy of a slot, or with TILE_NONE anything at all.
typedef struct {
  int from;
  unsigned hand, bytes;
} tile_move;
typedef LX_LIST(tile_move) tile_moves;

typedef struct {
  int value;  // TILE_NONE if the program left it undefined
  size_t number;
  int slot;  // 8 * hand + depth, once it is placed
} tile_operand;
typedef LX_LIST(tile_operand) tile_operands;

typedef enum { TILE_ASM, TILE_SELECT, TILE_CALL } tile_operation_kind;

typedef struct {
  tile_operation_kind kind;  // a call is one that may push tiles of its own
  size_t line;
  tile_operands inputs, outputs;
  bool* is_live_after;  // by value
  tile_moves moves;     // that go before it
} tile_operation;

typedef struct {
  int slots[TILE_SLOTS];  // the value in each, or TILE_NONE
} tile_file;

typedef struct tile_block tile_block;

typedef struct {
  tile_block *from, *to;
  int* source;  // for each value that is live in `to`, what it is at the end of `from`
  tile_moves moves;
} tile_edge;

struct tile_block {
  const char* label;
  size_t first_line, terminator, end_line;
  LX_LIST(tile_operation) operations;
  LX_LIST(tile_edge*) incoming, outgoing;
  bool* is_live;  // on entry, after the phis
  size_t rank;    // in reverse postorder, from 1; 0 if it cannot be reached
  unsigned loop_depth;
  tile_file on_entry, on_exit;
};

typedef struct {
  ir_module* module;
  lx_workspace* work;
  lx_pieces lines;  // of the whole file
  size_t header;    // the function's first line
  LX_LIST(tile_value) values;
  LX_LIST(tile_block*) blocks, order;
} tile_function;

// text.c
const char* tile_replace(lx_workspace* work, const char* text, const char* old, const char* replacement);
// "%name" of "  %name = ...", or NULL.
const char* tile_result_of(lx_workspace* work, const char* line);
// What follows that, or the indentation.
const char* tile_instruction_of(const char* line);
// "[ value, %label ]" of a phi.
lx_pieces tile_phi_entries(lx_workspace* work, const char* line);
// The reference "$3" or "${3:c}" that starts at `at`. Returns its length, or 0 if it is none.
size_t tile_read_reference(const char* at, size_t* number);
_Noreturn void tile_refuse(const tile_function* function, size_t line, const char* cause);

typedef struct {
  ir_call call;
  const char* text;  // as IR spells it, without the quotes
  lx_pieces constraints;
  size_t result_count;  // the first operands; each later one is an argument
} tile_asm;
tile_asm tile_parse_asm(const tile_function* function, size_t line);

// callees.c: the names of the functions that never push a tile.
lx_names tile_free_functions(ir_module* module, lx_pieces lines);

// blocks.c: cuts the function into blocks, and finds their order and loops.
void tile_read_blocks(tile_function* function);
bool tile_names_successors(const char* line);

// values.c
bool tile_is_placeable(const char* line);
void tile_read_values(tile_function* function, const lx_names* tile_free);

// liveness.c
void tile_find_live_values(tile_function* function);

// queues.c
typedef struct {
  uint8_t* hands;    // by value
  uint8_t* leaders;  // by rank: the incoming edge whose arrangement a block takes
} tile_choices;

typedef struct {
  uint64_t losses;  // of tiles that are still needed
  uint64_t moves;   // weighted by their loops
  size_t first_loss;
} tile_cost;

// Follows the hands through the function. With `record` it also notes the slots and the moves.
tile_cost tile_follow_queues(tile_function* function, const tile_choices* choices, bool record);

// search.c: finds the choices that need the fewest moves, and records them.
void tile_choose_hands(tile_function* function);

// write.c: rewrites the function's lines.
void tile_write_function(tile_function* function);
