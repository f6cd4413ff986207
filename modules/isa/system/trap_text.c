// Traps as people and commit records see them.
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "modules/isa/system/block_format.h"
#include "modules/isa/system/system.h"

enum { RECORDED_BAD_TARGET = 0xB001, ACCESS_MASK = 0xF };

static const char* page_problem(uint32_t cause) {
  switch (cause & ~(uint32_t)ACCESS_MASK) {
    case LX_CAUSE_PROTECTED: return "protected address";
    case LX_CAUSE_IOMMU: return "IOMMU-refused address";
    case LX_CAUSE_BUS_ERROR: return "unmapped physical memory (bus error) at";
    case LX_CAUSE_ECC: return "memory with an ECC error at";
    default: return "unmapped address";
  }
}

static const char* access_name(uint32_t cause) {
  if ((cause & ACCESS_MASK) == LX_ACCESS_FETCH) return "fetch from";
  return (cause & ACCESS_MASK) == LX_ACCESS_STORE ? "store to" : "load from";
}

static const char* illegal_text(uint32_t cause) {
  switch (cause) {
    case LX_CAUSE_PARAMETER: return "instruction with an invalid parameter";
    case LX_CAUSE_PERMISSION: return "privileged instruction";
    case LX_CAUSE_XB_ID: return "XB to an unknown ring";
    case LX_CAUSE_XB_DEFINITION: return "XB with no valid call table entry";
    default: return "illegal instruction";
  }
}

// Each of these is followed by the trap's argument.
static const char* block_text(uint32_t cause) {
  switch (cause) {
    case LX_CAUSE_BAD_TARGET: return "branch target is not a block start; the branch is at";
    case LX_CAUSE_MISSING_MARKER: return "no block start follows the block at";
    case LX_CAUSE_SETRET_NOT_ADJACENT: return "SETRET does not directly follow a call header, at";
    case LX_CAUSE_MISSING_TARGET: return "no SETC.TGT in the indirect block at";
    case LX_CAUSE_MISSING_SETRET: return "no SETRET follows the call header at";
    case LX_CAUSE_MISSING_STOP: return "no BSTOP follows the ACRC at";
    case LX_CAUSE_BODY_FETCH: return "cannot fetch a block body from";
    default: return "bad block format, detail";
  }
}

static const char* text_before_argument(const lx_trap* trap) {
  switch (trap->number) {
    case LX_TRAP_BLOCK: return block_text(trap->cause);
    case LX_TRAP_PC: return "misaligned PC";
    case LX_TRAP_ALIGNMENT: return "misaligned atomic access to";
    case LX_TRAP_HW_BREAKPOINT: return "hardware breakpoint at";
    case LX_TRAP_WATCHPOINT: return "watchpoint on";
    case LX_TRAP_ASSERT: return "failed ASSERT at";
    default: return "unknown trap with argument";
  }
}

// The argument has a descriptor family in its low byte, and above that what is wrong with it.
static void append_format_problem(uint64_t argument, char* text, size_t capacity) {
  static const char* const families[] = {
      [LX_FAMILY_BLOCK] = "the block", [LX_FAMILY_DIM] = "B.DIM", [LX_FAMILY_TEXT] = "B.TEXT",
      [LX_FAMILY_ARG] = "B.ARG",       [LX_FAMILY_IOR] = "B.IOR", [LX_FAMILY_IOT] = "B.IOT"};
  static const char* const details[] = {[LX_DETAIL_MISSING] = "is missing",
                                        [LX_DETAIL_INVALID] = "is invalid",
                                        [LX_DETAIL_CONFLICT] = "conflicts with the rest of the header",
                                        [LX_DETAIL_LIMIT] = "exceeds a limit"};
  const uint64_t family = argument & 0xFF, detail = argument >> 8;
  if (family >= sizeof families / sizeof *families || detail >= sizeof details / sizeof *details) return;
  const size_t used = strlen(text);
  snprintf(text + used, capacity - used, ": %s %s%s", families[family], details[detail],
           argument == LX_FORMAT_TOO_MANY_DESCRIPTORS ? ", or no engine runs it" : "");
}

void lx_describe_trap(const lx_trap* trap, char* text, size_t capacity) {
  switch (trap->number) {
    case LX_TRAP_STATE_CHECK: snprintf(text, capacity, "ACRE to a forbidden ring or block state"); break;
    case LX_TRAP_ILLEGAL: snprintf(text, capacity, "%s", illegal_text(trap->cause)); break;
    case LX_TRAP_SYSTEM_CALL: snprintf(text, capacity, "system call (ACRC %u)", trap->cause); break;
    case LX_TRAP_SW_BREAKPOINT: snprintf(text, capacity, "breakpoint (EBREAK %u)", trap->cause); break;
    case LX_TRAP_INTERRUPT: snprintf(text, capacity, "interrupt %" PRIu64, trap->argument); break;
    case LX_TRAP_FETCH_PAGE:
    case LX_TRAP_DATA_PAGE:
      snprintf(text, capacity, "%s %s 0x%" PRIx64, access_name(trap->cause), page_problem(trap->cause),
               trap->argument);
      break;
    default: snprintf(text, capacity, "%s 0x%" PRIx64, text_before_argument(trap), trap->argument);
  }
  if (trap->number == LX_TRAP_BLOCK && trap->cause == LX_CAUSE_BLOCK_FORMAT) {
    append_format_problem(trap->argument, text, capacity);
  }
}

uint64_t lx_record_cause(const lx_trap* trap) {
  if (trap->number == LX_TRAP_BLOCK && trap->cause == LX_CAUSE_BAD_TARGET) return RECORDED_BAD_TARGET;
  return (uint64_t)trap->cause << 8 | trap->number;
}
