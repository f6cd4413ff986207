// The opcode table's notation. One table drives the decoder, the printer and the parser.
#pragma once

#include "modules/isa/table/form.h"
#include "modules/isa/table/vector.h"

LX_BEGIN_C

// How an operand is spelled, and what its number means.
typedef enum {
  LX_STYLE_SOURCE,
  LX_STYLE_DESTINATION,
  LX_STYLE_VECTOR_SOURCE,
  LX_STYLE_VECTOR_DESTINATION,
  LX_STYLE_LANE,  // a bit that adds lc0 times the access size
  LX_STYLE_TILE,  // the tile in bits 4:0, .reuse in bit 5 and "absent" in bit 6
  LX_STYLE_TILE_SIZE,
  LX_STYLE_NAMED,  // one of `names`
  LX_STYLE_SYSTEM_REGISTER,
  LX_STYLE_NUMBER,
  LX_STYLE_PATTERN,       // a signed number that may also be written as its unsigned bits
  LX_STYLE_UPPER,         // the same, counting 4 KiB
  LX_STYLE_PAGE,          // the same, from the instruction's own page
  LX_STYLE_OFFSET,        // written in bytes, encoded in units of the form's scale
  LX_STYLE_SHIFTED,       // written whole, encoded as a number and the shift in operand 'z'
  LX_STYLE_SCALE_SHIFT,   // a shift that includes the form's scale
  LX_STYLE_TARGET,        // written as an address, encoded relative to the instruction
  LX_STYLE_RETURN_LABEL,  // the target of a C.SETRET that follows the instruction
} lx_style;

enum { LX_MAX_PIECES = 4, LX_TILE_REUSE = 32, LX_TILE_ABSENT = 64 };

// An operand's role is a letter. The syntax refers to it so, and these also say where it goes in lx_op:
//   a, b, c  src[0..2]        d  dst                  i  imm             x, y  aux[0..1]
//   e        the second dst   f  the second store's data                 s     shift
//   m, n     the modifier of an arithmetic or a logical operation
typedef struct {
  const char* name;  // in the ISA catalog; NULL if implied, or another view of named fields
  // Words numbered from 0, where "7=word" sets the count and a repeated number adds a synonym. A first word
  // "prefix:" lets other values be written as that prefix and a number.
  const char* names;
  struct {
    uint8_t at, width;
  } pieces[LX_MAX_PIECES];  // from the value's low bits up
  char role;
  uint8_t style;  // lx_style
  bool is_signed;
  uint8_t scale, bias;  // the value is (field << scale) + bias; with no pieces it is the constant `bias`
  uint8_t omitted;      // the field when the text leaves it out
} lx_operand;

// The syntax follows the mnemonic, so what comes before its first space is a suffix:
//   $a     the operand in role a
//   (...)  optional; printed unless it has operands and all are at their `omitted` value
//   ?(...) optional, and never printed
//   a|b    alternatives, of which the first is printed
// A comma that would open the operand list is dropped.
typedef struct {
  uint64_t mask;  // the bits that select the form
  const char* syntax;
  const lx_operand* operands;  // up to one with no role
} lx_layout;

// How a form's operands become operations.
typedef enum {
  LX_RECIPE_SINGLE,
  LX_RECIPE_TWO_RESULTS,  // `code`, then `second_code` on the same sources
  LX_RECIPE_PAIR,         // two adjacent accesses
  LX_RECIPE_PRE_INDEX,
  LX_RECIPE_POST_INDEX,
  LX_RECIPE_NEGATED,  // single, with the immediate negated
  LX_RECIPE_HEADER,
  LX_RECIPE_STOP,
  LX_RECIPE_FRAME,
  LX_RECIPE_TEMPLATE,
  LX_RECIPE_VECTOR,  // by lx_lower_vector()
} lx_recipe;

typedef struct {
  uint8_t kind;           // lx_vec_kind
  uint8_t latency_class;  // lx_vec_class
  uint8_t code;
  uint8_t unsigned_code;  // unless LX_OP_NOP, the code when the first source's type is unsigned
  uint8_t size;           // bytes that a lane accesses
  bool is_bridged, reads_floats;
} lx_vector_lowering;

typedef struct {
  uint64_t match;
  const char* mnemonic;
  const lx_layout* layout;
  uint8_t action, issue_class, code;
  uint8_t recipe;  // lx_recipe
  uint8_t second_code;
  uint8_t size, scale;  // of a memory access: its bytes, and the log2 of its offset's unit
  uint8_t flags;
  uint8_t block_type, exit_kind;  // of a header; with no exit kind, operand 'k' gives it
  lx_vector_lowering vector;
} lx_form;

// Sorted by lx_major_opcode(). Where forms overlap, the first one decodes.
extern const lx_form lx_forms[];

// The length, and the opcode bits that every form of that length fixes.
static inline unsigned lx_major_opcode(uint64_t bits) {
  const unsigned length = lx_insn_length((uint16_t)bits);
  return length << 8 | (unsigned)(length == 2 ? bits & 0xF : bits >> 8 * (length - 4) & 0x7F);
}

// NULL if the form has no operand in that role.
const lx_operand* lx_find_operand(const lx_form* form, char role);
unsigned lx_operand_width(const lx_operand* operand);

// The field as encoded, sign-extended if it is signed.
int64_t lx_extract_field(const lx_operand* operand, uint64_t bits);
uint64_t lx_insert_field(const lx_operand* operand, uint64_t bits, int64_t field);

// The value as it is written, except that a target is relative to the instruction.
int64_t lx_operand_value(const lx_form* form, const lx_operand* operand, uint64_t bits);

typedef struct {
  int64_t lowest, highest, step;
} lx_range;

// The values that the field can hold, a shift in another field aside.
lx_range lx_operand_range(const lx_form* form, const lx_operand* operand);
// The inverse of lx_operand_value(). False, with `bits` unchanged, if the value cannot be encoded.
bool lx_set_operand(const lx_form* form, const lx_operand* operand, int64_t value, uint64_t* bits);

LX_END_C
