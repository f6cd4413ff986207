// Hands traps and interrupts to C functions. While one runs the hart has no vector, so a fault in it
// is reported.
#include <linx/system.h>
#include <linx/trap.h>

#include <unistd.h>

#include "system.h"

#define IN_BLOCK (1ULL << 62)
enum { FIRST_FORMAT_CAUSE = 0x200 };

void __linx_trap_entry(void);

static struct hart {
  bool is_running;  // one of these handlers
  lx_trap_handler trap;
  lx_interrupt_handler interrupts[LX_INTERRUPT_COUNT];
} handlers[MAX_HARTS];

void lx_set_trap_handler(lx_trap_handler handler) {
  handlers[lx_hart_id()].trap = handler;
  if (!handlers[lx_hart_id()].is_running) lx_ssr_write(EVBASE_ACR0, __linx_trap_entry);
}

void lx_set_interrupt_handler(unsigned interrupt, lx_interrupt_handler handler) {
  if (interrupt >= LX_INTERRUPT_COUNT) return;
  handlers[lx_hart_id()].interrupts[interrupt] = handler;
  lx_set_trap_handler(handlers[lx_hart_id()].trap);
}

void lx_trap_skip(lx_trap* trap) {
  const unsigned first = *(const uint16_t*)trap->pc;
  trap->pc += ((first & 0xE) == 0xE ? 6 : 2) + 2 * (first & 1);
}

// The end of interrupt comes first, so that a timer which the handler sets again is not lost.
static bool handle_interrupt(const struct hart* own, uint64_t number) {
  if (!own->interrupts[number]) return false;
  lx_ssr_write(EOIEI_ACR0, number);
  own->interrupts[number]();
  return true;
}

static bool handle_exception(const struct hart* own, lx_trap* trap) {
  const bool is_in_block = lx_ssr_read(ECSTATE_ACR0) & IN_BLOCK;
  trap->pc = is_in_block ? lx_ssr_read(EBARG_TPC_ACR0) : lx_ssr_read(EBARG_BPC_CUR_ACR0);
  const bool is_handled = own->trap && own->trap(trap);
  if (!is_handled && trap->number != LX_TRAP_EBREAK) return false;
  if (!is_handled) trap->pc = trap->argument;
  if (is_in_block) {
    lx_ssr_write(EBARG_TPC_ACR0, trap->pc);
  } else {
    lx_ssr_write(EBARG_BPC_CUR_ACR0, trap->pc);
  }
  return is_handled;
}

// Any instruction may follow a return from a trap, and a breakpoint traps after its instruction.
static bool comes_again(const lx_trap* trap) {
  const bool is_bad_branch = trap->number == LX_TRAP_BLOCK && trap->cause < FIRST_FORMAT_CAUSE;
  return !is_bad_branch && trap->number != LX_TRAP_BREAKPOINT && trap->number != LX_TRAP_WATCHPOINT;
}

static void write_hexadecimal(char* end, uint64_t value) {
  for (; value; value >>= 4) *--end = "0123456789abcdef"[value & 0xF];
}

static void report(const lx_trap* trap) {
  char text[] = "unhandled trap 0x00, cause 0x000000, TRAPARG0 0x0000000000000000\n";
  write_hexadecimal(text + sizeof "unhandled trap 0x00" - 1, trap->number);
  write_hexadecimal(text + sizeof "unhandled trap 0x00, cause 0x000000" - 1, trap->cause);
  write_hexadecimal(text + sizeof text - 2, trap->argument);
  write(STDERR_FILENO, text, sizeof text - 1);
  __builtin_trap();
}

// What nothing handles comes again with no vector, and the simulator reports it.
void __linx_handle_trap(lx_registers* registers, uint64_t sp) {
  struct hart* own = &handlers[lx_hart_id()];
  const uint64_t status = lx_ssr_read(TRAPNO_ACR0);
  const uint64_t fcsr = lx_ssr_read(FCSR);
  lx_trap trap = {status & 0x3F, status >> 24 & 0xFFFFFF, lx_ssr_read(TRAPARG0_ACR0), 0, sp, registers};
  lx_ssr_write(EVBASE_ACR0, 0);
  own->is_running = true;
  const bool is_handled =
      trap.number == LX_TRAP_INTERRUPT ? handle_interrupt(own, trap.argument) : handle_exception(own, &trap);
  own->is_running = false;
  if (!is_handled && !comes_again(&trap)) report(&trap);
  lx_ssr_write(FCSR, fcsr);
  if (is_handled) lx_ssr_write(EVBASE_ACR0, __linx_trap_entry);
}
