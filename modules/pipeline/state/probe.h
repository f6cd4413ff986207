// Events for pipeline traces. With no probe installed each costs one predictable branch.
#pragma once

#include <stdbool.h>
#include <stdint.h>

// clang-format off
#define LX_STAGES(X) \
  X(F0) X(F1) X(F2) X(F3) X(IB) X(D1) X(D2) X(D3) X(S1) X(S2) X(IQ) X(P1) X(I1) X(I2) \
  X(E1) X(E2) X(E3) X(E4) X(E5) X(LIQ) X(W1) X(ROB) X(CMT)
// clang-format on

#define LX_STAGE_ENUMERATOR(name) LX_STAGE_##name,
typedef enum { LX_STAGES(LX_STAGE_ENUMERATOR) LX_STAGE_COUNT } lx_stage;

typedef enum {
  LX_EVENT_CREATE,      // micro-op `id` of the instruction `raw` at `pc`; `cycle` is that of its F0
  LX_EVENT_STAGE,       // it enters `stage` and stays until its next; a replay goes back to LX_STAGE_IQ
  LX_EVENT_DATA_STAGE,  // likewise for the STD half of a store
  LX_EVENT_WAKEUP,      // micro-op `other` woke it
  LX_EVENT_RETIRE,
  LX_EVENT_FLUSH,  // every live micro-op of the thread from `id` on is gone
  // In the rest, `id` is a BID.
  LX_EVENT_BLOCK_OPEN,     // D1 allocated it to micro-op `other`, the block start `raw` at `pc`
  LX_EVENT_BLOCK_CLOSE,    // it completed
  LX_EVENT_BLOCK_FLUSH,    // every block of the thread after it is gone
  LX_EVENT_BLOCK_LAUNCH,   // it left BISQ for the engine bound as number `other`
  LX_EVENT_BLOCK_RESPOND,  // that engine answered; it had begun work in cycle `other`
} lx_event_kind;

// Ids grow in program order within a thread and never repeat. Events of one micro-op come in order, but
// `cycle` may lie in the past (the front-end stages are reported from F3) or the future (fixed latencies).
typedef struct {
  lx_event_kind kind;
  lx_stage stage;
  unsigned thread;
  uint64_t cycle, id, other, pc, raw;
} lx_event;

typedef struct {
  void* context;
  void (*report)(void* context, const lx_event* event);
  bool blocks_only;  // it wants the LX_EVENT_BLOCK events alone
} lx_probe;
