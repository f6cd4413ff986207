// Moving between rings: routing, trap entry, ACRC and ACRE.
#include "modules/isa/interpreter/sequence.h"
#include "modules/isa/system/access.h"
#include "modules/isa/system/body_breakpoint.h"
#include "modules/isa/system/privileged.h"

enum { RETURN_DEFAULT, RETURN_RESTORE };
enum { ACRC_BYTES = 4, CAUSE_SHIFT = 24, CAUSE_CLASS = 0xFF00 };

#define TRAPNO_INTERRUPT (1ULL << 63)
#define TRAPNO_HAS_ARGUMENT (1ULL << 62)

unsigned lx_exception_ring(const lx_hart* hart) {
  return lx_ring(&hart->system) == LX_RING_ROOT ? LX_RING_ROOT : LX_RING_KERNEL;
}

static unsigned handling_ring(const lx_hart* hart, unsigned number, uint32_t cause) {
  if (number == LX_TRAP_SYSTEM_CALL && cause != LX_CALL_SYSTEM) return LX_RING_ROOT;
  if (number == LX_TRAP_INTERRUPT && hart->system.banks[LX_RING_KERNEL].evbase) return LX_RING_KERNEL;
  return lx_exception_ring(hart);
}

static bool resumes_in_body(const lx_block* block, const lx_trap* trap) {
  if (trap->number == LX_TRAP_BLOCK) return (trap->cause & CAUSE_CLASS) == LX_CAUSE_BODY_FETCH;
  return block->phase >= LX_PHASE_HEADER && !lx_in_engine_header(block);
}

// An exception is the failure of the instruction at the PC; other traps come between instructions.
static bool is_exception(const lx_trap* trap) {
  switch (trap->number) {
    case LX_TRAP_INTERRUPT:
    case LX_TRAP_SYSTEM_CALL:
    case LX_TRAP_HW_BREAKPOINT:
    case LX_TRAP_SW_BREAKPOINT:
    case LX_TRAP_WATCHPOINT: return false;
    default: return true;
  }
}

static bool has_fixup_label(const lx_block* block) {
  return block->phase == LX_PHASE_PAYLOAD && block->type == LX_BLOCK_SYS &&
         block->exit_kind == LX_EXIT_FALL && block->target && !block->has_target;
}

static bool would_repeat_for_ever(const lx_hart* hart, const lx_trap* trap, unsigned ring) {
  const uint64_t vector = hart->system.banks[ring].evbase;
  const lx_block* block = &hart->block;
  const bool is_first =
      block->phase == LX_PHASE_ENTRY || (block->phase >= LX_PHASE_HEADER && block->pc == vector);
  return is_exception(trap) && ring == lx_ring(&hart->system) && hart->pc == vector && is_first;
}

static void report(lx_hart* hart, const lx_trap* trap, bool in_body, lx_ring_bank* bank) {
  bank->ecstate = hart->system.cstate | (in_body ? LX_ECSTATE_IN_BODY : 0);
  bank->trapno = trap->number | (uint64_t)trap->cause << CAUSE_SHIFT |
                 (trap->has_argument ? TRAPNO_HAS_ARGUMENT : 0) |
                 (trap->number == LX_TRAP_INTERRUPT ? TRAPNO_INTERRUPT : 0);
  bank->traparg0 = trap->has_argument ? trap->argument : 0;
}

static void continue_at(lx_hart* hart, uint64_t pc, lx_phase phase) {
  hart->block = (lx_block){
      .pc = hart->pc, .terminator = phase == LX_PHASE_JUMPED ? hart->pc : 0, .phase = (uint8_t)phase};
  hart->pc = pc;
  hart->reservation.valid = false;
  hart->run_state = LX_HART_RUNNING;
  hart->system.interrupts.wake_ns = 0;
}

void lx_take_trap(lx_hart* hart, const lx_trap* trap) {
  lx_system_state* system = &hart->system;
  if (is_exception(trap) && has_fixup_label(&hart->block)) {
    report(hart, trap, false, &system->banks[lx_ring(system)]);
    continue_at(hart, hart->block.target, LX_PHASE_JUMPED);
    return;
  }
  const unsigned ring = handling_ring(hart, trap->number, trap->cause);
  lx_ring_bank* bank = &system->banks[ring];
  if (!bank->evbase || would_repeat_for_ever(hart, trap, ring)) {
    hart->fault = *trap;
    hart->run_state = LX_HART_FAULTED;
    return;
  }
  const bool in_body = resumes_in_body(&hart->block, trap);
  lx_save_envelope(hart, in_body, &bank->ebarg);
  lx_trap reported = *trap;
  const bool in_vector_body = lx_stop_at_body_breakpoint(hart, &reported, &bank->ebarg);
  report(hart, &reported, in_body || in_vector_body, bank);
  if (trap->number == LX_TRAP_BLOCK && trap->cause == LX_CAUSE_BAD_TARGET)
    bank->ebarg.resume_pc = hart->block.terminator;
  if (ring > lx_ring(system)) system->root_interrupted = true;
  system->cstate = ring;
  continue_at(hart, bank->evbase, LX_PHASE_ENTRY);
}

static bool may_request(unsigned ring, unsigned request) {
  if (request == LX_CALL_SYSTEM) return ring == LX_RING_USER;
  return ring != LX_RING_ROOT && (request == LX_CALL_MACHINE || request == LX_CALL_SECURITY);
}

static bool is_followed_by_stop(lx_hart* hart, lx_trap* trap) {
  uint64_t bits;
  lx_insn next;
  if (!lx_fetch_virtual(hart, hart->pc + ACRC_BYTES, &bits, trap)) return false;
  lx_decode(bits, hart->pc + ACRC_BYTES, &next);
  return next.role == LX_ROLE_STOP || lx_raise(trap, LX_TRAP_BLOCK, LX_CAUSE_MISSING_STOP, hart->pc);
}

lx_system_outcome lx_execute_acrc(lx_hart* hart, unsigned request, lx_trap* trap) {
  const bool has_handler = hart->system.banks[handling_ring(hart, LX_TRAP_SYSTEM_CALL, request)].evbase;
  const bool is_for_host = request == LX_CALL_SYSTEM && !has_handler;
  if (is_for_host && hart->host->serve_call(hart->host->context, hart)) return LX_SYSTEM_NEW_CONTEXT;
  if (!is_for_host && !may_request(lx_ring(&hart->system), request)) {
    return lx_refuse(hart, LX_CAUSE_ILLEGAL, trap);
  }
  if (has_handler && !is_followed_by_stop(hart, trap)) return LX_SYSTEM_FAULT;
  lx_raise(trap, LX_TRAP_SYSTEM_CALL, request, request);
  return has_handler ? LX_SYSTEM_TRAP_AFTER : LX_SYSTEM_FAULT;
}

static lx_system_outcome fail_state_check(lx_trap* trap) {
  *trap = (lx_trap){.number = LX_TRAP_STATE_CHECK};
  return LX_SYSTEM_FAULT;
}

lx_system_outcome lx_execute_acre(lx_hart* hart, unsigned type, lx_trap* trap) {
  lx_system_state* system = &hart->system;
  if (lx_is_user(hart)) return lx_refuse(hart, LX_CAUSE_PERMISSION, trap);
  if (type > RETURN_RESTORE) return lx_refuse(hart, LX_CAUSE_ILLEGAL, trap);
  const lx_ring_bank* bank = &system->banks[lx_ring(system)];
  const unsigned ring = bank->ecstate & LX_CSTATE_RING;
  const bool in_body = bank->ecstate & LX_ECSTATE_IN_BODY;
  if (ring >= LX_RING_COUNT || (ring < lx_ring(system) && !system->root_interrupted)) {
    return fail_state_check(trap);
  }
  if (type == RETURN_DEFAULT) {
    lx_enter_afresh(hart, in_body ? bank->ebarg.resume_pc : bank->ebarg.block_pc);
  } else if (!(in_body && lx_resume_after_body_breakpoint(hart, &bank->ebarg)) &&
             !lx_restore_envelope(hart, in_body, &bank->ebarg)) {
    return fail_state_check(trap);
  }
  if (ring == LX_RING_ROOT) system->root_interrupted = false;
  system->cstate = bank->ecstate & (LX_CSTATE_RING | LX_CSTATE_INTERRUPTS);
  hart->reservation.valid = false;
  hart->just_returned = true;
  return LX_SYSTEM_TRANSFER;
}
