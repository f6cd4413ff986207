// Each other hart sleeps at its mailbox.
#include <linx/harts.h>
#include <stdatomic.h>

#include "system.h"

enum { IDLE, RESERVED, BUSY, LINE_BYTES = 64 };

static struct {
  _Alignas(LINE_BYTES) atomic_int state;
  lx_hart_function function;
  void* argument;
} mailboxes[MAX_HARTS];

static void announce(unsigned hart, int state) {
  mailboxes[hart].state = state;
  lx_send_event();
}

static void await(unsigned hart, int state) {
  while (mailboxes[hart].state != state) lx_wait_for_event();
}

void secondary_main(long hart) {
  for (;;) {
    await(hart, BUSY);
    mailboxes[hart].function(mailboxes[hart].argument);
    announce(hart, IDLE);
  }
}

int lx_hart_start(unsigned hart, lx_hart_function function, void* argument) {
  if (hart == 0 || hart >= lx_hart_count() || hart == lx_hart_id()) return -1;
  while (!atomic_compare_exchange_strong(&mailboxes[hart].state, &(int){IDLE}, RESERVED)) await(hart, IDLE);
  mailboxes[hart].function = function;
  mailboxes[hart].argument = argument;
  announce(hart, BUSY);
  return 0;
}

void lx_hart_join(unsigned hart) {
  if (hart < MAX_HARTS) await(hart, IDLE);
}

void lx_run_on_all_harts(lx_hart_function function, void* argument) {
  const unsigned count = lx_hart_count();
  for (unsigned hart = 1; hart < count; hart++) lx_hart_start(hart, function, argument);
  function(argument);
  for (unsigned hart = 1; hart < count; hart++) lx_hart_join(hart);
}
