#include "sw/tools/compiler/register_names.h"

#include <ctype.h>
#include <stdlib.h>

#include "modules/isa/syntax/print.h"
#include "sw/tools/compiler/text.h"

// The front end calls its registers s0 to s63, or 0 to 63. It takes s0 to s8, fp and sp as they are. For a
// GPR's other names it is given the GPR's number plus RESPELLED.
enum { FRONT_END_FP = 9, FRONT_END_SP = 11, RESPELLED = 40, SAVED_REGISTERS = 9, S0 = LX_REG_RA + 1 };

const char* lx_riscv_register_name(unsigned gpr) {
  static const char* const temporaries[] = {"t0", "t1", "t2", "t3"};
  return gpr < S0 + SAVED_REGISTERS ? lx_register_name(gpr) : temporaries[gpr - S0 - SAVED_REGISTERS];
}

int lx_gpr_of_riscv(const char* name) {
  for (unsigned gpr = 0; gpr < LX_GPR_COUNT; gpr++) {
    if (lx_equal(name, lx_riscv_register_name(gpr))) return (int)gpr;
  }
  return LX_NO_REGISTER;
}

int lx_gpr_of_front_end(const char* name) {
  if (!lx_begins(name, "sx")) return LX_NO_REGISTER;
  const int number = (int)strtol(name + 2, NULL, 10);
  if (number < SAVED_REGISTERS) return S0 + number;
  if (number == FRONT_END_FP) return S0;
  if (number == FRONT_END_SP) return LX_REG_SP;
  return number >= RESPELLED ? number - RESPELLED : LX_NO_REGISTER;
}

// A register variable keeps its name as written, so sp must stay sp.
static const char* respell_register(lx_workspace* work, const char* name) {
  if (lx_is_one_of(name, "t u t#1 t#2 t#3 t#4 u#1 u#2 u#3 u#4")) return "cc";  // asm may always change them
  for (unsigned gpr = 0; gpr < LX_GPR_COUNT; gpr++) {
    if (!lx_equal(name, lx_register_name(gpr)) && !lx_equal(name, lx_format(work, "r%u", gpr))) continue;
    return gpr == LX_REG_SP ? "sp" : lx_format(work, "%u", gpr + RESPELLED);
  }
  return name;
}

// The Linx compiler's own letters: I, J and K are immediates, and d and s registers.
static const char* respell_constraint(char* letters) {
  for (char* letter = letters; *letter && *letter != '['; letter++) {
    if (strchr("IJK", *letter)) *letter = 'i';
    if (strchr("ds", *letter)) *letter = 'r';
  }
  return letters;
}

static const char* end_of_token(const char* at) {
  const char first = *at++;
  if (first == '"' || first == '\'') {
    for (; *at && *at != first && *at != '\n'; at++) at += *at == '\\' && at[1];
    return at + (*at == first);
  }
  if (first == '#') return at + strcspn(at, "\n");  // a line marker or a pragma
  if (isalnum((unsigned char)first) || first == '_') {
    while (isalnum((unsigned char)*at) || *at == '_' || *at == '$') at++;
  }
  return at;
}

// Where the scan is within an `asm (text : outputs : inputs : clobbers)`.
typedef struct {
  bool follows_register;  // in a declaration that has the keyword, where the asm names a register
  bool in_asm;
  unsigned depth, colons;
} scan_state;

enum { CLOBBERS = 3 };

static void follow_token(scan_state* state, const char* token) {
  if (lx_equal(token, "register")) state->follows_register = true;
  if (lx_is_one_of(token, "; {")) *state = (scan_state){0};
  if (!state->in_asm) {
    state->in_asm = lx_is_one_of(token, "asm __asm __asm__");
    state->depth = state->colons = 0;
  } else if (*token == '(') {
    state->depth++;
  } else if (*token == ')') {
    state->in_asm = state->depth-- > 1;
  } else if (*token == ':' && state->depth == 1) {
    state->colons++;
  }
}

static const char* respell_string(lx_workspace* work, const scan_state* state, char* contents) {
  if (state->colons == CLOBBERS || (state->colons == 0 && state->follows_register)) {
    return respell_register(work, contents);
  }
  return state->colons ? respell_constraint(contents) : contents;
}

const char* lx_respell_register_names(lx_workspace* work, const char* text) {
  lx_buffer result = {0};
  lx_buffer token = {0};
  scan_state state = {0};
  for (const char* end; *text; text = end) {
    end = end_of_token(text);
    token.count = 0;
    lx_append(work, &token, text, (size_t)(end - text));
    if (*text == '"' && token.count > 2 && state.in_asm && state.depth == 1) {
      token.items[token.count - 1] = '\0';
      lx_put(work, &result, "\"%s\"", respell_string(work, &state, token.items + 1));
    } else {
      follow_token(&state, token.items);
      lx_append(work, &result, token.items, token.count);
    }
  }
  return result.items ? result.items : "";
}
