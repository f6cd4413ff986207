// The SoC's devices. docs/firmware/soc.md describes them.
#pragma once

#include <stdint.h>

typedef struct {
  uint32_t data;
  union {
    uint32_t status;  // when read
    uint32_t exit;    // when written
  };
  uint32_t interrupt_enable;
  uint32_t input_ended;
} lx_uart;

enum { LX_UART_CAN_SEND = 1, LX_UART_INPUT_WAITING = 2 };

typedef struct {
  uint32_t region;
  uint32_t harts;
  uint32_t threads_per_core;
  uint32_t memory_kib;
} lx_system_controller;

// A bit of `levels` or of a hart's words is a line, and a bit of the doorbells' is a hart.
typedef struct {
  uint32_t levels;
  uint32_t ring;
  uint32_t silence;
  uint32_t reserved[61];
  struct {
    uint32_t mask;
    uint32_t pending;
  } harts[32];
} lx_interrupt_controller;

enum { LX_LINE_UART = 0 };

#define LX_UART ((volatile lx_uart*)0x10000000)
#define LX_SYSTEM ((volatile lx_system_controller*)0x10001000)
#define LX_INTERRUPTS ((volatile lx_interrupt_controller*)0x10002000)
#define LX_FIRST_FREE_DEVICE 0x10010000

// The statistics cover only what runs between these two.
static inline void lx_region_begin(void) {
  __asm__ volatile("" ::: "memory");
  LX_SYSTEM->region = 1;
  __asm__ volatile("" ::: "memory");
}

static inline void lx_region_end(void) {
  __asm__ volatile("" ::: "memory");
  LX_SYSTEM->region = 0;
  __asm__ volatile("" ::: "memory");
}
