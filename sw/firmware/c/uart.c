// An interrupt-driven UART driver. It echoes its input in capitals while a timer ticks, and sleeps in
// between.
#include <ctype.h>
#include <linx/soc.h>
#include <linx/system.h>
#include <linx/trap.h>
#include <stdio.h>

enum { QUEUE_BYTES = 16, TICK_NS = 20000, TICKS = 5 };

static volatile char queue[QUEUE_BYTES];
static volatile unsigned received, taken, ticks;

// The UART's line stays high while input waits, so a full queue must switch it off.
static void on_uart(void) {
  while (received - taken < QUEUE_BYTES && (LX_UART->status & LX_UART_INPUT_WAITING))
    queue[received++ % QUEUE_BYTES] = (char)LX_UART->data;
  if (received - taken == QUEUE_BYTES) LX_UART->interrupt_enable = 0;
}

static void on_timer(void) {
  if (++ticks < TICKS) lx_timer_set(lx_time_ns() + TICK_NS);
}

static void echo_queue(void) {
  while (taken != received) LX_UART->data = (uint32_t)toupper((unsigned char)queue[taken++ % QUEUE_BYTES]);
  LX_UART->interrupt_enable = 1;
}

int main(void) {
  lx_set_interrupt_handler(LX_INTERRUPT_LINES, on_uart);
  lx_set_interrupt_handler(LX_INTERRUPT_TIMER, on_timer);
  LX_INTERRUPTS->harts[0].mask = 1U << LX_LINE_UART;
  lx_timer_set(lx_time_ns() + TICK_NS);

  // Interrupts are off from the test to the sleep, so none can slip in between.
  for (echo_queue(); ticks < TICKS || !LX_UART->input_ended; echo_queue()) {
    lx_wait_for_interrupt();
    lx_interrupts_enable();
    lx_interrupts_disable();
  }
  printf("%u bytes, %u ticks\n", received, ticks);
  return 0;
}
