#include "modules/fast/bulk.h"

#include <string.h>

#include "modules/isa/interpreter/compute.h"
#include "modules/isa/interpreter/template.h"

enum { WORD_BYTES = sizeof(uint64_t) };

// The host bytes that `op` accesses, or NULL. Lowers `words` to those that the page holds.
static uint8_t* locate(lx_hart* hart, lx_space* space, const lx_op* op, uint64_t* words) {
  const uint64_t address = lx_address(op, lx_read_register(hart, op->src[0]), 0);
  const uint64_t room = (LX_PAGE_BYTES - lx_page_offset(address)) / WORD_BYTES;
  if (room < *words) *words = room;
  return lx_space_map(space, hart, address, WORD_BYTES,
                      op->action == LX_DO_LOAD ? LX_ACCESS_LOAD : LX_ACCESS_STORE);
}

void lx_move_in_bulk(lx_hart* hart, lx_space* space, const lx_insn* insn) {
  const bool copies = insn->ops[0].code == LX_OP_MCOPY;
  if ((!copies && insn->ops[0].code != LX_OP_MSET) || hart->system.debugging) return;
  const uint64_t length = lx_read_register(hart, lx_template_length_register(insn));
  lx_template_step step;
  lx_template_expand_for(hart, insn, hart->block.progress, &step);
  if (step.last || step.ops[1].size != WORD_BYTES) return;

  uint64_t words = (length - hart->block.progress - 1) / WORD_BYTES;
  if (!words || (copies && !locate(hart, space, &step.ops[0], &words))) return;
  uint8_t* to = locate(hart, space, &step.ops[1], &words);
  // Mapping the destination may have cost the source its pointer.
  const uint64_t first_source = lx_read_register(hart, step.ops[0].src[0]);
  const uint64_t source = lx_address(&step.ops[0], first_source, 0);
  const lx_page_mapping* mapping = lx_mapping_for(&space->loads, source);
  if (!to || (copies && !lx_mapping_covers(mapping, source, WORD_BYTES))) return;

  if (copies) {
    // Word by word, as the steps go, since the two ranges may overlap.
    const uint8_t* from = lx_mapped_bytes(mapping, source);
    for (uint64_t at = 0; at < words * WORD_BYTES; at += WORD_BYTES) memmove(to + at, from + at, WORD_BYTES);
  } else {
    memset(to, (uint8_t)first_source, words * WORD_BYTES);
  }
  hart->block.progress += words * WORD_BYTES;
  hart->just_returned = false;
}
