// The architectural state of one hardware thread. Both cores keep it current at every retirement.
#pragma once

#include "modules/isa/host.h"
#include "modules/isa/insn.h"
#include "modules/isa/system/system_state.h"
#include "modules/isa/tiles.h"

LX_BEGIN_C

// Where the hart stands in the block structure. From LX_PHASE_HEADER on, a block is open.
typedef enum {
  LX_PHASE_ENTRY,     // after reset, a trap, ACRE or FENTRY: any instruction may come
  LX_PHASE_FALLEN,    // a block fell through: a block start must come
  LX_PHASE_JUMPED,    // a block was taken: a block start must come
  LX_PHASE_HEADER,    // only descriptors have followed the header
  LX_PHASE_PAYLOAD,   // inside a coupled block
  LX_PHASE_BODY,      // inside a B.TEXT body on the scalar core
  LX_PHASE_TEMPLATE,  // between two steps of the template at the PC
} lx_phase;

// BARG, and what else a trap must keep to resume inside a block.
typedef struct {
  uint64_t pc;  // of the header; between blocks, of the last one
  uint64_t target;
  uint64_t body;          // valid with has_body
  uint64_t continuation;  // in LX_PHASE_BODY, where the header ended
  union {
    uint64_t progress;    // in LX_PHASE_TEMPLATE
    uint64_t terminator;  // in LX_PHASE_JUMPED, the address of the marker or template that ended the block
  };
  uint8_t phase;      // lx_phase
  uint8_t type;       // lx_block_type
  uint8_t exit_kind;  // lx_exit_kind
  bool condition;
  bool has_target;  // SETC.TGT has run
  bool has_body;
} lx_block;

enum { LX_MAX_DESCRIPTORS = 32 };

typedef struct {
  uint64_t raw, pc;
  uint64_t sources[3];  // the values of its ops[0].src
} lx_descriptor;

// An engine block's header so far. A trap restarts the header, so no trap saves this.
typedef struct {
  uint64_t raw, pc;  // of the block start
  uint32_t count;
  lx_descriptor descriptors[LX_MAX_DESCRIPTORS];
} lx_header;

typedef enum {
  LX_HART_RUNNING,
  LX_HART_WAITING,  // in a wait instruction, which has retired; see lx_wait_over()
  LX_HART_FAULTED,  // on a trap with no handler, kept in `fault`; the PC is still at its source
} lx_run_state;

enum { LX_SLOT_T = 24, LX_SLOT_U = 28, LX_SLOT_DISCARD = 33, LX_SLOT_COUNT = 34 };

// Where upstream's tests and its manual or compiler disagree. They are the parameters of these names.
typedef struct {
  bool strict_calls, user_reaches_banks;
} lx_isa_rules;

struct lx_tlb;

typedef struct lx_hart {
  // The GPRs; T and U as rings indexed by their push counts; LX_REG_SCRATCH; and a sink for unused results.
  uint64_t slots[LX_SLOT_COUNT];
  uint8_t t_pushes, u_pushes;  // modulo LX_QUEUE_DEPTH
  uint8_t run_state;           // lx_run_state
  bool just_returned;          // set by ACRE: one step retires before the next interrupt
  uint32_t fcsr;
  uint64_t pc;
  uint64_t instructions;
  lx_block block;
  struct {
    bool valid;
    uint64_t line;  // physical, aligned to LX_RESERVATION_BYTES
  } reservation;
  uint32_t id;
  lx_trap fault;
  lx_system_state system;
  lx_header header;
  lx_tile_file tiles;

  // Not architectural.
  const lx_host* host;
  struct lx_tlb* tlb;  // may be NULL: then every translation walks
  lx_isa_rules rules;
} lx_hart;

static inline unsigned lx_source_slot(unsigned source, unsigned t_pushes, unsigned u_pushes) {
  if (source < LX_SRC_T1 || source == LX_REG_SCRATCH) return source;
  return source < LX_SRC_U1 ? LX_SLOT_T + (t_pushes - 1 - source) % LX_QUEUE_DEPTH
                            : LX_SLOT_U + (u_pushes - 1 - source) % LX_QUEUE_DEPTH;
}

// The slot that a destination writes; a push advances its count.
static inline unsigned lx_destination_slot(unsigned destination, uint8_t* t_pushes, uint8_t* u_pushes) {
  if (destination == LX_REG_ZERO) return LX_SLOT_DISCARD;
  if (destination != LX_DST_T && destination != LX_DST_U) return destination;
  uint8_t* pushes = destination == LX_DST_T ? t_pushes : u_pushes;
  const unsigned slot = (destination == LX_DST_T ? LX_SLOT_T : LX_SLOT_U) + *pushes;
  *pushes = (*pushes + 1) % LX_QUEUE_DEPTH;
  return slot;
}

static inline uint64_t lx_read_register(const lx_hart* hart, unsigned source) {
  return hart->slots[lx_source_slot(source, hart->t_pushes, hart->u_pushes)];
}

static inline void lx_write_register(lx_hart* hart, unsigned destination, uint64_t value) {
  hart->slots[lx_destination_slot(destination, &hart->t_pushes, &hart->u_pushes)] = value;
}

// Right up to the top of the address space. Neither range may be empty.
static inline bool lx_overlap(uint64_t a, uint64_t a_size, uint64_t b, uint64_t b_size) {
  return a - b < b_size || b - a < a_size;
}

static inline void lx_break_reservation(lx_hart* hart, uint64_t address, uint64_t size) {
  if (lx_overlap(address, size, hart->reservation.line, LX_RESERVATION_BYTES))
    hart->reservation.valid = false;
}

LX_END_C
