#include <stdlib.h>
#include <string.h>

#include "modules/cpu/lockstep/checker_host.h"
#include "modules/isa/interpreter/step.h"
#include "modules/isa/syntax/print.h"
#include "modules/isa/system/tlb.h"
#include "modules/support/allocate.h"

lx_checker* lx_checker_create(const lx_params* params, lx_hart* checked, const lx_memory_port* memory) {
  lx_checker* checker = lx_zeroed(1, sizeof *checker);
  checker->memory = *memory;
  checker->strict_tiles = params->tile.strict;
  checker->checked = checked;
  checker->reference.tlb = lx_tlb_create(params->mmu.dtlb_entries);
  checker->store_mask = lx_power_of_two_at_least(params->lsu.stq_entries +
                                                 (params->lsu.store_lines + 1) * LX_MAX_STORES_IN_LINE) -
                        1;
  checker->stores = lx_zeroed(checker->store_mask + 1, sizeof *checker->stores);
  lx_checker_init_hosts(checker);
  return checker;
}

void lx_checker_destroy(lx_checker* checker) {
  lx_tlb_destroy(checker->reference.tlb);
  free(checker->stores);
  free(checker);
}

void lx_checker_start(lx_checker* checker) {
  lx_tlb* tlb = checker->reference.tlb;
  memcpy(&checker->reference, checker->checked, sizeof checker->reference);
  checker->reference.host = &checker->reference_host;
  checker->reference.tlb = tlb;
  checker->stores_performed = checker->stores_retired;
  lx_tlb_forget(tlb, &(lx_maintenance){.kind = LX_FORGET_CONTEXT});
}

void lx_checker_forget(lx_checker* checker, const lx_maintenance* request) {
  lx_tlb_forget(checker->reference.tlb, request);
}

void lx_checker_begin_recording(lx_checker* checker) {
  checker->real_host = checker->checked->host;
  checker->checked->host = &checker->recorder;
  checker->replaying = true;
  checker->call_count = checker->calls_replayed = 0;
  checker->reference.system.interrupts = checker->checked->system.interrupts;
}

void lx_checker_end_recording(lx_checker* checker) { checker->checked->host = checker->real_host; }

static const lx_insn* decode(lx_checker* checker, uint64_t bits) {
  const uint64_t pc = checker->reference.pc, raw = lx_low_bytes(bits, lx_insn_length((uint16_t)bits));
  lx_cached_insn* entry = &checker->decodes[(pc >> 1) % LX_CHECKER_DECODES];
  lx_decode_into(entry, raw, pc);
  return &entry->insn;
}

static bool came_from_outside(const lx_commit* commit) {
  return commit->trapped && !commit->length &&
         (commit->trap.number == LX_TRAP_INTERRUPT || (commit->trap.cause & 0xFFF0) == LX_CAUSE_ECC);
}

static void step_reference(lx_checker* checker, const lx_commit* checked, lx_commit* commit) {
  lx_hart* hart = &checker->reference;
  uint64_t bits = checked->raw;
  lx_trap trap = checked->trap;
  checker->read_failed = false;
  bool fetched = !came_from_outside(checked) && lx_step_fetch(hart, &bits, &trap);
  if (checker->read_failed) {
    bits = checked->raw;
    trap = checked->trap;
    fetched = checked->length != 0;
  }
  if (fetched) {
    lx_step_insn(hart, decode(checker, bits), commit);
  } else {
    lx_step_trap(hart, &trap, commit);
  }
}

static void compare_commits(const lx_checker* checker, const lx_commit* checked, const lx_commit* right) {
  lx_checker_expect(checker, "pc", checked->pc, right->pc);
  lx_checker_expect(checker, "instruction", checked->raw, right->raw);
  lx_checker_expect(checker, "whether it traps", checked->trapped, right->trapped);
  if (right->trapped) {
    lx_checker_expect(checker, "trap number", checked->trap.number, right->trap.number);
    lx_checker_expect(checker, "trap cause", checked->trap.cause, right->trap.cause);
  }
  lx_checker_expect(checker, "operations", checked->effect_count, right->effect_count);
  for (unsigned i = 0; i < right->effect_count; ++i) {
    const lx_effect *effect = &checked->effects[i], *expected = &right->effects[i];
    lx_checker_expect(checker, "access size", effect->size, expected->size);
    lx_checker_expect(checker, "address", effect->address, expected->address);
    lx_checker_expect(checker, "memory data", effect->data, expected->data);
    lx_checker_expect(checker, "result", effect->value, expected->value);
  }
  lx_checker_expect(checker, "next pc", checked->next_pc, right->next_pc);
  lx_checker_expect(checker, "whether it completes an instruction", checked->counted, right->counted);
}

static void compare_harts(const lx_checker* checker) {
  const lx_hart *checked = checker->checked, *right = &checker->reference;
  if (memcmp(checked->slots, right->slots, LX_REG_SCRATCH * sizeof *right->slots) != 0 ||
      checked->t_pushes != right->t_pushes || checked->u_pushes != right->u_pushes) {
    for (unsigned name = 0; name < LX_REG_SCRATCH; ++name) {
      lx_checker_expect(checker, lx_register_name(name), lx_read_register(checked, name),
                        lx_read_register(right, name));
    }
  }
  lx_checker_expect(checker, "FCSR", checked->fcsr, right->fcsr);
  lx_checker_expect(checker, "CSTATE", checked->system.cstate, right->system.cstate);
  lx_checker_expect(checker, "block phase", checked->block.phase, right->block.phase);
  lx_checker_expect(checker, "block condition", checked->block.condition, right->block.condition);
}

bool lx_checker_compare(lx_checker* checker, const lx_commit* commit, const lx_job* job,
                        const lx_header* header, lx_drain_progress performed, lx_text* why) {
  checker->why = why;
  checker->job = job;
  checker->header = header;
  checker->store_size = commit->effects[commit->effect_count == 2 && commit->effects[1].is_store].size;
  checker->reference.run_state = LX_HART_RUNNING;  // what ends a wait comes from outside
  lx_checker_check_drained_stores(checker, performed);
  lx_commit right;
  step_reference(checker, commit, &right);
  checker->replaying = false;
  compare_commits(checker, commit, &right);
  compare_harts(checker);
  return !why->length;
}
