// The operations that instructions lower to.
#pragma once

typedef enum {
  LX_OP_NOP,
  LX_OP_ILLEGAL,
  LX_OP_ADD,
  LX_OP_LOAD,
  LX_OP_STORE,
  LX_OP_B_TEXT,
  LX_OP_FENTRY,
  LX_OP_FEXIT,
  LX_OP_FRET_RA,
  LX_OP_FRET_STK,
  LX_OP_MCOPY,
  LX_OP_MSET,
  LX_OP_ESAVE,
  LX_OP_ERCOV,
} lx_opcode;
