#include "modules/cpu/debug/report.h"

#include <inttypes.h>

#include "modules/isa/interpreter/sequence.h"
#include "modules/isa/syntax/print.h"

enum { REGISTERS_A_LINE = 4, LONGEST_BLOCK_SHOWN = 4096 };

void lx_describe_address(const lx_report_sources* sources, uint64_t address, lx_text* text) {
  char name[LX_PRINT_CAPACITY];
  lx_text_add(text, "0x%" PRIx64, address);
  if (sources->name_address(sources->context, address, name, sizeof name)) lx_text_add(text, " <%s>", name);
}

unsigned lx_read_instruction(const lx_report_sources* sources, uint64_t address, uint64_t* bits) {
  *bits = 0;
  if (!sources->read_code(sources->context, address, bits, sizeof(uint16_t))) return 0;
  const unsigned length = lx_insn_length((uint16_t)*bits);
  return sources->read_code(sources->context, address, bits, length) ? length : 0;
}

static void describe_instruction(const lx_report_sources* sources, const char* lead, uint64_t pc,
                                 lx_text* text) {
  char line[LX_PRINT_CAPACITY] = "(cannot be read)";
  uint64_t bits = 0;
  if (lx_read_instruction(sources, pc, &bits)) {
    lx_print_symbolic(bits, pc, sources->name_address, sources->context, line, sizeof line);
  }
  lx_text_add(text, "\n%s", lead);
  lx_describe_address(sources, pc, text);
  lx_text_add(text, "  %s", line);
}

// The current block up to the PC, or the one that led here up to its end.
static lx_history retrace_block(const lx_report_sources* sources, const lx_hart* hart) {
  lx_history history = {.count = 0};
  if (hart->block.phase == LX_PHASE_ENTRY) return history;
  for (uint64_t pc = hart->block.pc; pc != hart->pc && pc - hart->block.pc < LONGEST_BLOCK_SHOWN;) {
    uint64_t bits = 0;
    lx_insn insn;
    if (!lx_read_instruction(sources, pc, &bits)) break;
    lx_decode(bits, pc, &insn);
    if (history.count && lx_starts_block(&insn)) break;
    lx_remember(&history, pc);
    if (insn.role == LX_ROLE_STOP || insn.role == LX_ROLE_TEMPLATE) break;
    pc += insn.length;
  }
  return history;
}

void lx_describe_hart(const lx_report_sources* sources, const lx_hart* hart, const lx_history* history,
                      lx_text* text) {
  if (lx_in_engine_header(&hart->block)) {
    lx_text_add(text, ", in the engine block that starts at ");
    lx_describe_address(sources, hart->block.pc, text);
  }
  lx_text_add(text, "\nregisters:");
  for (unsigned name = 0; name < LX_REG_SCRATCH; ++name) {
    lx_text_add(text, "%s  %4s %016" PRIx64, name % REGISTERS_A_LINE ? "" : "\n", lx_register_name(name),
                lx_read_register(hart, name));
  }
  const lx_history last = history->count ? *history : retrace_block(sources, hart);
  lx_text_add(text, "\nlast instructions:");
  for (uint64_t i = last.count > LX_HISTORY_LENGTH ? last.count - LX_HISTORY_LENGTH : 0; i < last.count;
       ++i) {
    describe_instruction(sources, "     ", last.pcs[i % LX_HISTORY_LENGTH], text);
  }
  describe_instruction(sources, "  => ", hart->pc, text);
}
