// System registers and system instructions. docs/firmware/system.md describes them.
#pragma once

#include <stdint.h>

// `name` is as the assembler has it: lx_ssr_read(CYCLE), lx_ssr_write(EVBASE_ACR1, entry), lx_ssr_read(0x30).
#define lx_ssr_read(name)                                                                 \
  __extension__({                                                                         \
    uint64_t __value;                                                                     \
    __asm__ volatile("hl.ssrget " __LX_TEXT(name) ", ->%0" : "=r"(__value) : : "memory"); \
    __value;                                                                              \
  })
#define lx_ssr_write(name, value) \
  __extension__({ __asm__ volatile("hl.ssrset %0, " __LX_TEXT(name) : : "r"((uint64_t)(value)) : "memory"); })
#define __LX_TEXT(name) #name

enum { LX_CSTATE_RING = 0xF, LX_CSTATE_INTERRUPTS = 0x10 };

static inline uint64_t lx_cycles(void) { return lx_ssr_read(CYCLE); }
static inline uint64_t lx_time_ns(void) { return lx_ssr_read(TIME); }
static inline unsigned lx_hart_id(void) { return (unsigned)lx_ssr_read(LXLCID); }

static inline void lx_interrupts_enable(void) { lx_ssr_write(CSTATE, LX_CSTATE_INTERRUPTS); }

// Returns what lx_interrupts_restore() takes.
static inline uint64_t lx_interrupts_disable(void) {
  uint64_t before;
  __asm__ volatile("ssrswap zero, CSTATE, ->%0" : "=r"(before) : : "memory");
  return before;
}

static inline void lx_interrupts_restore(uint64_t before) { lx_ssr_write(CSTATE, before); }

// The timer's interrupt comes once, at that lx_time_ns(). 0 cancels it.
static inline void lx_timer_set(uint64_t deadline_ns) { lx_ssr_write(TIMER_TIMECMP_ACR1, deadline_ns); }

// Sleeps until an interrupt is pending, whether or not interrupts are enabled.
static inline void lx_wait_for_interrupt(void) { __asm__ volatile("bwi zero" ::: "memory"); }

// Also ends at an event, which may have been sent before.
static inline void lx_wait_for_event(void) { __asm__ volatile("bwe zero" ::: "memory"); }
static inline void lx_send_event(void) { __asm__ volatile("bse zero" ::: "memory"); }

static inline void lx_fence(void) { __asm__ volatile("fence.d 7, 7" ::: "memory"); }

// Makes code that has been written visible to this hart's fetch.
static inline void lx_fence_code(void) { __asm__ volatile("fence.i" ::: "memory"); }
