// Directives that store data.
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "sw/tools/as/assembler.h"

static void check_fits(assembler* as, const char* at, int64_t number, unsigned size) {
  const int64_t upper = number >> (8 * size - 1);
  if (upper < -1 || upper > 1) AS_FAIL(as, at, "%" PRId64 " does not fit in %u bits", number, 8 * size);
}

static void integer(assembler* as, unsigned size) {
  const char* at = as_skip_blanks(as->at);
  const as_expression* value = as_take_expression(as);
  int64_t number = 0;
  if (as_is_number(value, &number)) {
    check_fits(as, at, number, size);
    as_emit(as, &number, size);
    return;
  }
  as_require_contents(as);
  const char* text = lx_copy(as->work, at, (size_t)(as->at - at));
  *LX_PUSH(as->work, as->fixups) =
      (as_fixup){as_here(as), value, as_origin_of(as, at), text, LX_FIXUP_ABSOLUTE, size};
  as_emit(as, NULL, size);
}

static void integers(assembler* as, int size) {
  if (!as_peek(as)) return;
  do integer(as, (unsigned)size);
  while (as_accept(as, ','));
}

static void reals(assembler* as, int size) {
  do {
    char* end = NULL;
    errno = 0;
    const float single = size == sizeof(float) ? strtof(as->at, &end) : 0;
    const double wide = size == sizeof(float) ? single : strtod(as->at, &end);
    if (end == as->at) AS_FAIL(as, as->at, "expected a floating-point number");
    if (errno == ERANGE && isinf(wide)) AS_FAIL(as, as->at, "the number is too large for %d bits", 8 * size);
    as->at = end;
    as_emit(as, size == sizeof(float) ? (const void*)&single : &wide, (uint64_t)size);
  } while (as_accept(as, ','));
}

static void strings(assembler* as, int terminated) {
  do {
    do {
      const lx_buffer text = as_take_string(as);
      as_emit(as, text.items, text.count);
    } while (as_peek(as) == '"');
    as_emit(as, NULL, (uint64_t)terminated);
  } while (as_accept(as, ','));
}

static void leb128(assembler* as, int kind) {
  as_require_contents(as);
  do {
    const as_origin* origin = as_origin_of(as, as->at);
    const as_expression* value = as_take_expression(as);
    as_add_piece(as, (as_piece_kind)kind, origin)->operand = value;
  } while (as_accept(as, ','));
}

static uint64_t take_pattern(assembler* as, unsigned size) {
  if (!as_accept(as, ',')) return 0;
  const char* at = as->at;
  const int64_t pattern = as_take_constant(as, "the fill value", INT64_MIN, INT64_MAX);
  check_fits(as, at, pattern, size);
  if (pattern) as_require_contents(as);
  return (uint64_t)pattern;
}

static void add_filler(assembler* as, as_piece_kind kind, bool has_size) {
  const as_origin* origin = as_origin_of(as, as->at);
  const as_expression* operand = as_take_expression(as);
  const unsigned size =
      has_size && as_accept(as, ',') ? (unsigned)as_take_constant(as, "the item size", 1, 8) : 1;
  const uint64_t pattern = take_pattern(as, size);
  int64_t count = 0;
  if (kind == AS_FILL && as_is_number(operand, &count)) {
    as_emit_pattern(as, as_fill_size(as, count, size, origin), pattern, size);
    return;
  }
  as_piece* piece = as_add_piece(as, kind, origin);
  piece->operand = operand;
  piece->pattern = pattern;
  piece->pattern_size = size;
}

uint64_t as_fill_size(assembler* as, int64_t count, unsigned item_size, const as_origin* origin) {
  if (count < 0) as_fail_at(as, origin, "the count is negative (%" PRId64 ")", count);
  return (uint64_t)count > LX_MAX_MEMORY_BYTES ? UINT64_MAX : (uint64_t)count * item_size;
}

static void fill(assembler* as, int has_size) { add_filler(as, AS_FILL, has_size); }

void as_org(assembler* as, int unused) {
  (void)unused;
  add_filler(as, AS_ORG, false);
}

const as_directive as_data_directives[] = {
    {".byte", integers, 1},        {".2byte", integers, 2},
    {".short", integers, 2},       {".hword", integers, 2},
    {".half", integers, 2},        {".4byte", integers, 4},
    {".long", integers, 4},        {".int", integers, 4},
    {".word", integers, 4},        {".8byte", integers, 8},
    {".quad", integers, 8},        {".dword", integers, 8},
    {".float", reals, 4},          {".single", reals, 4},
    {".double", reals, 8},         {".ascii", strings, false},
    {".asciz", strings, true},     {".string", strings, true},
    {".uleb128", leb128, AS_ULEB}, {".sleb128", leb128, AS_SLEB},
    {".zero", fill, false},        {".space", fill, false},
    {".skip", fill, false},        {".fill", fill, true},
    {".org", as_org, 0},           {NULL, NULL, 0},
};
