#include "modules/isa/system/ssr_table.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "modules/isa/system/ssr.h"

enum { R = LX_SSR_READ, W = LX_SSR_WRITE, RW = R | W, NEW = LX_SSR_NEW_CONTEXT, BANKED = LX_SSR_BANKED };

// clang-format off
#define STORED(index, name, field, flags) {name, index, offsetof(lx_system_state, field), RW | (flags)}
#define IN_BANK(index, name, field, flags) {name, index, offsetof(lx_ring_bank, field), RW | BANKED | (flags)}
#define COMPUTED(index, name, flags) {name, index, 0, LX_SSR_COMPUTED | (flags)}
#define SCRATCH(i) STORED(0x30 + (i), NULL, scratch[i], 0)
#define SCRATCH4(i) SCRATCH(i), SCRATCH((i) + 1), SCRATCH((i) + 2), SCRATCH((i) + 3)
// NOLINTBEGIN(bugprone-macro-parentheses): `slot` names a member
#define DEBUG_SLOT(index, control_name, value_name, slot) \
  IN_BANK(index, control_name, slot.control, NEW), IN_BANK((index) + 1, value_name, slot.value, NEW)
// NOLINTEND(bugprone-macro-parentheses)
// clang-format on

// In ascending order, for the binary search.
static const lx_ssr registers[] = {
    STORED(LX_SSR_TP, "TP", tp, 0),
    STORED(LX_SSR_GP, "GP", gp, 0),
    COMPUTED(LX_SSR_FCSR, "FCSR", RW | NEW),
    COMPUTED(LX_SSR_TIME, "TIME", R),
    STORED(LX_SSR_CSTATE, "CSTATE", cstate, NEW),
    COMPUTED(LX_SSR_LXLCID, "LXLCID", R),
    COMPUTED(LX_SSR_VENDOR, "VENDOR", R),
    COMPUTED(LX_SSR_VERSION, "VERSION", R),
    COMPUTED(LX_SSR_LCFR, "LCFR", R),
    STORED(0x025, "LCFR_EN", features_enabled, 0),
    COMPUTED(LX_SSR_ESAVE_SIZE, "ESAVE_SIZE", R),
    SCRATCH4(0),
    SCRATCH4(4),
    SCRATCH4(8),
    SCRATCH4(12),
    SCRATCH4(16),
    SCRATCH4(20),
    SCRATCH4(24),
    SCRATCH4(28),
    STORED(0x050, "LB0", loop_bounds[0], 0),
    STORED(0x051, "LB1", loop_bounds[1], 0),
    STORED(0x052, "LB2", loop_bounds[2], 0),
    STORED(0x053, "LC0", loop_counters[0], 0),
    STORED(0x054, "LC1", loop_counters[1], 0),
    STORED(0x055, "LC2", loop_counters[2], 0),
    COMPUTED(LX_SSR_CYCLE, "CYCLE", R),
    IN_BANK(LX_SSR_ECSTATE, "ECSTATE", ecstate, 0),
    IN_BANK(0xF01, "EVBASE", evbase, 0),
    IN_BANK(0xF02, "TRAPNO", trapno, 0),
    IN_BANK(0xF03, "TRAPARG0", traparg0, 0),
    IN_BANK(0xF05, "ETEMP", etemp, 0),
    IN_BANK(0xF06, "ETEMP0", etemp0, 0),
    IN_BANK(0xF07, "ECONFIG", econfig, 0),
    COMPUTED(LX_SSR_IPENDING, "IPENDING", RW | BANKED | NEW),
    COMPUTED(LX_SSR_TOPEI, "TOPEI", RW | BANKED),
    COMPUTED(LX_SSR_EOIEI, "EOIEI", W | BANKED | NEW),
    STORED(LX_SSR_TTBR0, "TTBR0", mmu.ttbr0, LX_SSR_KERNEL_BANK | NEW),
    STORED(LX_SSR_TTBR1, "TTBR1", mmu.ttbr1, LX_SSR_KERNEL_BANK | NEW),
    STORED(LX_SSR_TCR, "TCR", mmu.tcr, LX_SSR_KERNEL_BANK | NEW),
    STORED(0xF13, "MAIR", mmu.mair, LX_SSR_KERNEL_BANK),
    STORED(LX_SSR_IOTTBR, "IOTTBR", mmu.iottbr, LX_SSR_KERNEL_BANK | NEW),
    STORED(LX_SSR_IOTCR, "IOTCR", mmu.iotcr, LX_SSR_KERNEL_BANK | NEW),
    STORED(0xF16, "IOMAIR", mmu.iomair, LX_SSR_KERNEL_BANK),
    COMPUTED(LX_SSR_TIMER_TIME, "TIMER_TIME", R | BANKED),
    IN_BANK(LX_SSR_TIMER_TIMECMP, "TIMER_TIMECMP", timecmp, NEW),
    IN_BANK(0xF30, "XBINFO", xbinfo, 0),
    IN_BANK(0xF40, "EBARG0", ebarg.control, 0),
    IN_BANK(0xF41, "EBARG_BPC_CUR", ebarg.block_pc, 0),
    IN_BANK(0xF42, "EBARG_BPC_TGT", ebarg.target, 0),
    IN_BANK(0xF43, "EBARG_TPC", ebarg.resume_pc, 0),
    IN_BANK(0xF44, "EBARG_LRA", ebarg.link, 0),
    IN_BANK(0xF45, "EBARG_TQ0", ebarg.t[0], 0),
    IN_BANK(0xF46, "EBARG_TQ1", ebarg.t[1], 0),
    IN_BANK(0xF47, "EBARG_TQ2", ebarg.t[2], 0),
    IN_BANK(0xF48, "EBARG_TQ3", ebarg.t[3], 0),
    IN_BANK(0xF49, "EBARG_UQ0", ebarg.u[0], 0),
    IN_BANK(0xF4A, "EBARG_UQ1", ebarg.u[1], 0),
    IN_BANK(0xF4B, "EBARG_UQ2", ebarg.u[2], 0),
    IN_BANK(0xF4C, "EBARG_UQ3", ebarg.u[3], 0),
    IN_BANK(0xF4D, "EBARG_LB", ebarg.loop_bounds, 0),
    IN_BANK(0xF4E, "EBARG_LC", ebarg.loop_counters, 0),
    IN_BANK(0xF4F, "EBARG_EXTCTX_PTR", ebarg.context_pointer, 0),
    IN_BANK(0xF50, "EBARG_EXTCTX_META", ebarg.context_meta, 0),
    IN_BANK(0xF51, "EBARG_TPLFLAGS", ebarg.template_flags, 0),
    COMPUTED(LX_SSR_DBGID, "DBGID", R | BANKED),
    DEBUG_SLOT(0xF90, "DBCR0", "DBVR0", breakpoints[0]),
    DEBUG_SLOT(0xF92, "DBCR1", "DBVR1", breakpoints[1]),
    DEBUG_SLOT(0xF94, "DBCR2", "DBVR2", breakpoints[2]),
    DEBUG_SLOT(0xF96, "DBCR3", "DBVR3", breakpoints[3]),
    DEBUG_SLOT(0xFA0, "DCCR0", "DCVR0", context),
    DEBUG_SLOT(0xFB0, "DWCR0", "DWVR0", watchpoints[0]),
    DEBUG_SLOT(0xFB2, "DWCR1", "DWVR1", watchpoints[1]),
    DEBUG_SLOT(0xFB4, "DWCR2", "DWVR2", watchpoints[2]),
    DEBUG_SLOT(0xFB6, "DWCR3", "DWVR3", watchpoints[3]),
};

enum { REGISTER_COUNT = sizeof registers / sizeof *registers };

static bool exists_in(const lx_ssr* ssr, uint32_t ring) {
  if (ssr->flags & LX_SSR_BANKED) return ring < LX_RING_COUNT;
  return ring == (ssr->flags & LX_SSR_KERNEL_BANK ? LX_RING_KERNEL : 0);
}

const lx_ssr* lx_ssr_find(uint32_t number) {
  const unsigned index = number & LX_SSR_INDEX_MASK;
  const lx_ssr* ssr = registers;
  for (unsigned count = REGISTER_COUNT; count > 1; count -= count / 2) {
    if (ssr[count / 2].index <= index) ssr += count / 2;
  }
  return ssr->index == index && exists_in(ssr, number >> LX_SSR_RING_SHIFT) ? ssr : NULL;
}

bool lx_ssr_name(uint32_t number, char name[LX_SSR_NAME_CAPACITY]) {
  const lx_ssr* ssr = lx_ssr_find(number);
  if (!ssr || !ssr->name) return false;
  if (ssr->index < LX_SSR_ECSTATE) {
    snprintf(name, LX_SSR_NAME_CAPACITY, "%s", ssr->name);
  } else {
    snprintf(name, LX_SSR_NAME_CAPACITY, "%s_ACR%u", ssr->name, number >> LX_SSR_RING_SHIFT);
  }
  return true;
}

bool lx_ssr_number(const char* name, size_t length, uint32_t* number) {
  for (const lx_ssr* ssr = registers; ssr < registers + REGISTER_COUNT; ssr++) {
    if (!ssr->name || strlen(ssr->name) > length || strncasecmp(ssr->name, name, strlen(ssr->name)) != 0)
      continue;
    for (uint32_t ring = 0; ring < LX_RING_COUNT; ring++) {
      const uint32_t candidate = ring << LX_SSR_RING_SHIFT | ssr->index;
      char full[LX_SSR_NAME_CAPACITY];
      if (lx_ssr_name(candidate, full) && strlen(full) == length && strncasecmp(full, name, length) == 0) {
        *number = candidate;
        return true;
      }
    }
  }
  return false;
}
