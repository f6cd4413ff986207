// LinxISA relocations. The numbers are those of LinxISA.def in LinxISA/llvm-project.
#pragma once

#include <stddef.h>

#include "modules/isa/syntax/parse.h"

enum {
  R_LINX_NONE = 0,
  R_LINX_B12_PCREL = 1,
  R_LINX_J22_PCREL = 2,
  R_LINX_CBSTART12_PCREL = 3,
  R_LINX_B17_PCREL = 4,
  R_LINX_HL_BSTART30_PCREL = 5,
  R_LINX_CSETRET5_PCREL = 6,
  R_LINX_SETRET20_PCREL = 7,
  R_LINX_HL_SETRET32_PCREL = 8,
  R_LINX_64 = 10,
  R_LINX_32 = 11,
  R_LINX_PCREL_HI20 = 15,
  R_LINX_B17_PLT = 16,
  R_LINX_LO12 = 17,
  R_LINX_PCR17_LOAD = 18,
  R_LINX_PCR17_STORE = 19,
  R_LINX_HL_PCR29_LOAD = 20,
  R_LINX_HL_PCR29_STORE = 21,
  R_LINX_B25_PCREL = 22,
  R_LINX_GOT_HI20 = 23,
  R_LINX_GOT_LO12 = 24,
  R_LINX_32_PCREL = 25,
  R_LINX_L_BSTART42_PCREL = 26,
  // Ours, for what the Linx toolchain cannot express.
  R_LINXSIM_IMMEDIATE = 240,
  R_LINXSIM_8 = 241,
  R_LINXSIM_16 = 242,
  R_LINXSIM_64_PCREL = 243,
};

static inline bool lx_relocation_uses_got(uint32_t type) {
  return type == R_LINX_GOT_HI20 || type == R_LINX_GOT_LO12;
}

// Whether the value is the distance from the place, so that it is known once both are in one section.
bool lx_relocation_is_distance(uint32_t type);

// Whether the value depends on the place at all.
bool lx_relocation_uses_place(uint32_t type);

uint32_t lx_instruction_relocation(const lx_encoded* insn);

// Patches the field at `bytes`, of which `room` may be touched. Returns NULL, or why it could not, as words
// that follow the name of the value.
const char* lx_relocate(char* bytes, uint64_t room, uint32_t type, uint64_t value, uint64_t place);
