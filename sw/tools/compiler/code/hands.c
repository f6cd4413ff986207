// A value that is computed and used up within one block goes to T or U, which frees a physical register and
// its read ports, and lets many instructions be compressed. Each hand keeps its newest four values.
#include "sw/tools/compiler/code/passes.h"

enum { HAND_DEPTH = 4, LONGEST_LIFE = 64 };

// How the operations of a block are affected, each in the element at its index.
typedef struct {
  cg_insn* last_reader;  // of the result, if that is in a hand
  uint8_t hand;          // LX_DST_T, LX_DST_U or 0
  uint8_t pushes;        // to that hand after the result and before its last reader
} placement;

// The last operation that reads the result of `producer`, if only operands of this block do. Otherwise NULL.
static cg_insn* find_last_reader(const cg_block* block, cg_insn* producer) {
  const cg_registers value = cg_register(producer->dst);
  if (!value || cg_needs_hands(producer) || !(producer->live_after & value)) return NULL;
  for (cg_insn* insn = producer + 1; insn < block->end && insn < producer + LONGEST_LIFE; insn++) {
    if ((insn->reads & value) || cg_needs_hands(insn)) return NULL;
    if ((cg_operands(insn) & value) && !(insn->live_after & ~cg_writes(insn) & value)) return insn;
    if (cg_writes(insn) & value) return NULL;
  }
  return NULL;
}

// Values are placed in order, so a new one can only push out older ones, and those are checked here.
static bool try_hand(const cg_block* block, placement* placed, size_t index, uint8_t hand) {
  const size_t oldest = index > LONGEST_LIFE ? index - LONGEST_LIFE : 0;
  const cg_insn* producer = block->first + index;
  for (size_t i = oldest; i < index; i++) {
    if (placed[i].hand == hand && placed[i].last_reader > producer && placed[i].pushes == HAND_DEPTH - 1)
      return false;
  }
  for (size_t i = oldest; i < index; i++)
    placed[i].pushes += placed[i].hand == hand && placed[i].last_reader > producer;
  placed[index].hand = hand;
  return true;
}

static bool is_read_next(const cg_insn* producer, const cg_insn* last_reader) {
  do producer++;
  while (!cg_takes_space(producer));
  return producer == last_reader;
}

// The compressed forms push to T and read t#1, so T is for the shortest lives and the rest prefer U.
static void place(const cg_block* block, placement* placed, size_t index) {
  cg_insn* producer = block->first + index;
  placed[index].last_reader = producer->dst == LX_REG_SP ? NULL : find_last_reader(block, producer);
  if (!placed[index].last_reader) return;
  const bool prefers_t = is_read_next(producer, placed[index].last_reader);
  if (!try_hand(block, placed, index, prefers_t ? LX_DST_T : LX_DST_U)) {
    try_hand(block, placed, index, prefers_t ? LX_DST_U : LX_DST_T);
  }
}

static void rename_value(const cg_block* block, const placement* placed, size_t index) {
  cg_insn* producer = block->first + index;
  const uint8_t hand = placed[index].hand;
  uint8_t entry = hand == LX_DST_T ? LX_SRC_T1 : LX_SRC_U1;
  for (cg_insn* insn = producer + 1; insn <= placed[index].last_reader; insn++) {
    for (int i = 0; i < 3; i++) {
      if (insn->sources[i] == producer->dst) insn->sources[i] = entry;
    }
    entry += placed[insn - block->first].hand == hand;
  }
  producer->dst = hand;
}

void cg_assign_hands(cg_function* function) {
  placement* all = LX_NEW(function->work, placement, function->insns.count);
  LX_EACH(block, function->blocks) {
    placement* placed = all + (block->first - function->insns.items);
    const size_t count = (size_t)(block->end - block->first);
    for (size_t i = 0; i < count; i++) place(block, placed, i);
    for (size_t i = 0; i < count; i++) {
      if (placed[i].hand) rename_value(block, placed, i);
    }
  }
}
