// One instruction's text to its bits. Labels, directives, expressions and layout are the caller's.
#pragma once

#include <stddef.h>

#include "modules/isa/insn.h"

LX_BEGIN_C

typedef struct {
  bool symbolic;  // not known yet, so the instruction gets a fixup
  int64_t value;  // the constant; when symbolic, anything the caller wants back in the fixup
} lx_expression;

enum { LX_MESSAGE_CAPACITY = 160 };

// Evaluates all of text[0, length), which is trimmed and ends before the operand's `,` or `]`. On bad syntax
// it fills `message` (LX_MESSAGE_CAPACITY bytes) and returns false. While forms are tried it may be asked
// about the same text twice, or about text that turns out to be no expression. A register's name reaches it
// only as an address.
typedef bool (*lx_evaluator)(void* context, const char* text, size_t length, lx_expression* result,
                             char* message);

typedef enum {
  LX_FIXUP_NONE,
  LX_FIXUP_PC_RELATIVE,  // value - pc: targets, SETRET and *.PCR
  LX_FIXUP_PAGE,         // (value >> 12) - (pc >> 12): ADDTPC
  LX_FIXUP_LOW12,        // value & 0xFFF: ADDI and ADDIW; use LX_FIXUP_ABSOLUTE if the value is no address
  LX_FIXUP_ABSOLUTE,     // the value, as if it had been written as the immediate
} lx_fixup_kind;

// An instruction has one immediate that can take a fixup, and its bits say where that lies.
typedef struct {
  lx_fixup_kind kind;
  lx_expression expression;  // a PC-relative operand always gets a fixup: a constant is an absolute address
  size_t offset, length;     // of the expression in the text
} lx_fixup;

typedef struct {
  uint64_t bits;
  uint8_t length;
  lx_fixup fixup;
} lx_encoded;

// A call written with its return label (`BSTART CALL, f, ra=back`) is two instructions: header and SETRET.
typedef struct {
  unsigned count;
  lx_encoded insns[2];
} lx_parsed;

typedef struct {
  size_t offset;  // from the start of the text
  char message[LX_MESSAGE_CAPACITY];
} lx_parse_error;

// `text` is terminated and holds no label or comment. Letter case matters only inside expressions. With no
// evaluator, expressions are plain numbers.
bool lx_parse(const char* text, lx_evaluator evaluator, void* context, lx_parsed* parsed,
              lx_parse_error* error);

typedef enum {
  LX_FIXUP_APPLIED,
  LX_FIXUP_OUT_OF_RANGE,
  LX_FIXUP_MISALIGNED,
  LX_FIXUP_NO_FIELD
} lx_fixup_status;

// Sets the immediate of the instruction at `pc`; on failure `bits` is unchanged. It needs only the bits, so a
// linker can use it for every relocation of an instruction.
lx_fixup_status lx_apply_fixup(uint64_t* bits, lx_fixup_kind kind, uint64_t value, uint64_t pc);

// Turns `insn` into the next longer form with more reach, keeping its fixup: C.BSTART to BSTART to HL.BSTART,
// C.SETRET to SETRET to HL.SETRET, and *.PCR to HL.*.PCR. False if there is none.
bool lx_widen(lx_encoded* insn);

LX_END_C
