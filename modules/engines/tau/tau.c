// The TEPL operations: their operands, and how each walks its tiles. docs/reference/tau.md has the rules.
#include "modules/engines/tau/tau.h"

#include "modules/engines/builtin.h"
#include "modules/engines/operands.h"
#include "modules/engines/tau/arithmetic.h"
#include "modules/engines/tau/fractal_operands.h"

typedef enum {
  UNARY,
  BINARY,
  WITH_SCALAR,
  CONVERT,
  FILL,
  REDUCE_ROWS,
  REDUCE_COLUMNS,
  EXPAND_ROWS,
  EXPAND_COLUMNS,
  TRANSPOSE,
  GATHER,
  SCATTER,
} pattern;

// How many elements an operand has. A table may have any number: an index selects among them.
typedef enum { NONE, ALL, PER_ROW, PER_COLUMN, TABLE } extent;
enum { FIRST, SECOND, DESTINATION, OPERANDS };

static const uint8_t extents[][OPERANDS] = {
    [UNARY] = {ALL, NONE, ALL},
    [BINARY] = {ALL, ALL, ALL},
    [WITH_SCALAR] = {ALL, NONE, ALL},
    [CONVERT] = {ALL, NONE, ALL},
    [FILL] = {NONE, NONE, ALL},
    [REDUCE_ROWS] = {ALL, NONE, PER_ROW},
    [REDUCE_COLUMNS] = {ALL, NONE, PER_COLUMN},
    [EXPAND_ROWS] = {PER_ROW, NONE, ALL},
    [EXPAND_COLUMNS] = {PER_COLUMN, NONE, ALL},
    [TRANSPOSE] = {ALL, NONE, ALL},
    [GATHER] = {TABLE, ALL, ALL},
    [SCATTER] = {ALL, ALL, TABLE},
};

// By TileOpcode.
static const struct {
  uint8_t pattern, function;
} operations[] = {
    {BINARY, LX_TAU_ADD},           // 0x00 TADD
    {BINARY, LX_TAU_SUB},           // TSUB
    {BINARY, LX_TAU_MUL},           // TMUL
    {BINARY, LX_TAU_DIV},           // TDIV
    {BINARY, LX_TAU_MAX},           // TMAX
    {BINARY, LX_TAU_MIN},           // TMIN
    {BINARY, LX_TAU_AND},           // TAND
    {BINARY, LX_TAU_OR},            // TOR
    {BINARY, LX_TAU_XOR},           // 0x08 TXOR
    {BINARY, LX_TAU_SHL},           // TSHL
    {BINARY, LX_TAU_SHR},           // TSHR
    {UNARY, LX_TAU_RELU},           // TRELU
    {BINARY, LX_TAU_PRELU},         // TPRELU
    {CONVERT, LX_TAU_COPY},         // TCVT
    {UNARY, LX_TAU_EXP},            // TEXP
    {UNARY, LX_TAU_LOG},            // TLOG
    {UNARY, LX_TAU_SQRT},           // 0x10 TSQRT
    {UNARY, LX_TAU_RSQRT},          // TRSQRT
    {REDUCE_ROWS, LX_TAU_MAX},      // TROWMAX
    {REDUCE_ROWS, LX_TAU_MIN},      // TROWMIN
    {REDUCE_ROWS, LX_TAU_ADD},      // TROWSUM
    {REDUCE_COLUMNS, LX_TAU_MAX},   // TCOLMAX
    {REDUCE_COLUMNS, LX_TAU_MIN},   // TCOLMIN
    {REDUCE_COLUMNS, LX_TAU_ADD},   // TCOLSUM
    {UNARY, LX_TAU_RECIP},          // 0x18 TRECIP
    {FILL, LX_TAU_COPY},            // TEXPANDS
    {GATHER, LX_TAU_COPY},          // TGATHER
    {SCATTER, LX_TAU_COPY},         // TSCATTER
    {UNARY, LX_TAU_COPY},           // TRESHAPE
    {TRANSPOSE, LX_TAU_COPY},       // TTRANSPOSE
    {EXPAND_COLUMNS, LX_TAU_COPY},  // TCOLEXPAND
    {EXPAND_ROWS, LX_TAU_COPY},     // TROWEXPAND
    {WITH_SCALAR, LX_TAU_ADD},      // 0x20 TADDS
    {WITH_SCALAR, LX_TAU_SUB},      // TSUBS
    {WITH_SCALAR, LX_TAU_MUL},      // TMULS
    {WITH_SCALAR, LX_TAU_DIV},      // TDIVS
    {WITH_SCALAR, LX_TAU_MAX},      // TMAXS
    {WITH_SCALAR, LX_TAU_MIN},      // TMINS
    {WITH_SCALAR, LX_TAU_AND},      // TANDS
    {WITH_SCALAR, LX_TAU_OR},       // TORS
    {WITH_SCALAR, LX_TAU_XOR},      // 0x28 TXORS
    {WITH_SCALAR, LX_TAU_SHL},      // TSHLS
    {WITH_SCALAR, LX_TAU_SHR},      // TSHRS
};

typedef struct {
  const uint8_t* bytes;
  uint32_t size;
  unsigned type, bits;
} operand;

typedef struct {
  pattern pattern;
  lx_tau_lane lane;
  size_t columns, rows, planes;
  uint64_t scalar;
  operand operands[OPERANDS];
  uint8_t* out;
} task;

// Where an element lies in a whole tile, and in the vectors with one element a row and one a column.
typedef struct {
  size_t index, row, column;
  size_t row_slot, column_slot, transposed;
} position;

static size_t capacity(const operand* tile) { return 8 * (size_t)tile->size / tile->bits; }

static uint64_t get(const task* t, int which, size_t index) {
  return lx_element_get(t->operands[which].bytes, t->operands[which].bits, index);
}

static void put(task* t, size_t index, uint64_t value) {
  lx_element_set(t->out, t->operands[DESTINATION].bits, index, value);
}

static void reduce(task* t, size_t slot, bool is_first, uint64_t value) {
  put(t, slot, is_first ? value : lx_tau_apply(&t->lane, get(t, DESTINATION, slot), value));
}

// An index past the table, which the catalog calls unpredictable, moves nothing.
static void move_indexed(task* t, size_t index) {
  const uint64_t chosen = get(t, SECOND, index);
  if (t->pattern == GATHER && chosen < capacity(&t->operands[FIRST])) put(t, index, get(t, FIRST, chosen));
  if (t->pattern == SCATTER && chosen < capacity(&t->operands[DESTINATION]))
    put(t, chosen, get(t, FIRST, index));
}

static void process(task* t, position at) {
  const size_t i = at.index;
  switch (t->pattern) {
    case UNARY:
    case WITH_SCALAR: put(t, i, lx_tau_apply(&t->lane, get(t, FIRST, i), t->scalar)); break;
    case BINARY: put(t, i, lx_tau_apply(&t->lane, get(t, FIRST, i), get(t, SECOND, i))); break;
    case CONVERT:
      put(t, i, lx_element_convert(t->lane.type, t->operands[FIRST].type, get(t, FIRST, i), &t->lane.env));
      break;
    case FILL: put(t, i, t->scalar); break;
    case REDUCE_ROWS: reduce(t, at.row_slot, at.column == 0, get(t, FIRST, i)); break;
    case REDUCE_COLUMNS: reduce(t, at.column_slot, at.row == 0, get(t, FIRST, i)); break;
    case EXPAND_ROWS: put(t, i, get(t, FIRST, at.row_slot)); break;
    case EXPAND_COLUMNS: put(t, i, get(t, FIRST, at.column_slot)); break;
    case TRANSPOSE: put(t, at.transposed, get(t, FIRST, i)); break;
    case GATHER:
    case SCATTER: move_indexed(t, i); break;
  }
}

static void walk(task* t) {
  size_t index = 0;
  for (size_t plane = 0; plane < t->planes; plane++) {
    for (size_t row = 0; row < t->rows; row++) {
      for (size_t column = 0; column < t->columns; column++) {
        const size_t column_slot = plane * t->columns + column;
        process(t, (position){index++, row, column, plane * t->rows + row, column_slot,
                              column_slot * t->rows + row});
      }
    }
  }
}

// TCVT's B.ARG is the source's type, and its scalar the rounding mode.
static bool check_conversion(const lx_launch* launch, lx_result* result) {
  if (!lx_need(launch, LX_FAMILY_ARG, result) || !lx_need(launch, LX_FAMILY_IOR, result)) return false;
  if (lx_data_bits(launch->argument) == 0) return lx_refuse_block(result, LX_FAMILY_ARG, LX_DETAIL_INVALID);
  return launch->scalars[0] <= LX_ROUND_AWAY || lx_refuse_block(result, LX_FAMILY_IOR, LX_DETAIL_INVALID);
}

static bool check_descriptors(const lx_launch* launch, const task* t, lx_result* result) {
  const unsigned sources = (extents[t->pattern][FIRST] != NONE) + (extents[t->pattern][SECOND] != NONE);
  if (!lx_need_sane_dimensions(launch, result) || !lx_need_tiles(launch, sources, result)) {
    return false;
  }
  if (t->pattern == CONVERT) return check_conversion(launch, result);
  const bool needs_registers =
      t->pattern == WITH_SCALAR || t->pattern == FILL || (t->lane.function == LX_TAU_DIV && launch->strict);
  return !needs_registers || lx_need(launch, LX_FAMILY_IOR, result);
}

static operand make_operand(const uint8_t* bytes, uint32_t size, unsigned type) {
  return (operand){bytes, size, type, lx_data_bits(type)};
}

static void bind(const lx_launch* launch, task* t, lx_result* result) {
  const unsigned type = launch->data_type;
  const bool indexed = t->pattern == GATHER || t->pattern == SCATTER;
  t->out = result->outputs[0].bytes;
  t->scalar = launch->scalars[0];
  t->lane.env = lx_fp_env_rounding(t->pattern == CONVERT ? (unsigned)t->scalar : launch->rounding);
  t->operands[FIRST] = make_operand(launch->inputs[0].bytes, lx_source_size(launch, 0),
                                    t->pattern == CONVERT ? launch->argument : type);
  t->operands[SECOND] =
      make_operand(launch->inputs[1].bytes, lx_source_size(launch, 1), indexed ? LX_DATA_UINT32 : type);
  t->operands[DESTINATION] = make_operand(t->out, launch->output_sizes[0], type);
}

static size_t elements(const task* t, extent kind) {
  switch (kind) {
    case ALL: return t->planes * t->rows * t->columns;
    case PER_ROW: return t->planes * t->rows;
    case PER_COLUMN: return t->planes * t->columns;
    default: return 0;
  }
}

// As many columns as the smallest whole operand has room for.
static size_t default_columns(const task* t) {
  size_t room = LX_MAX_ELEMENTS;
  for (int i = 0; i < OPERANDS; i++) {
    if (extents[t->pattern][i] == ALL && capacity(&t->operands[i]) < room) room = capacity(&t->operands[i]);
  }
  return room / (t->rows * t->planes);
}

static bool shape(const lx_launch* launch, task* t, lx_result* result) {
  t->rows = launch->dimensions[1] != 0 ? launch->dimensions[1] : 1;
  t->planes = launch->dimensions[2] != 0 ? launch->dimensions[2] : 1;
  t->columns = launch->dimensions[0] != 0 || launch->strict ? launch->dimensions[0] : default_columns(t);
  if (t->columns == 0) return lx_refuse_block(result, LX_FAMILY_DIM, LX_DETAIL_INVALID);
  for (int i = 0; i < OPERANDS; i++) {
    const operand* tile = &t->operands[i];
    if (!lx_need_room(elements(t, extents[t->pattern][i]), tile->type, tile->size, result)) return false;
  }
  return true;
}

static void read_source(const lx_launch* launch, task* t, int which, lx_tau_source* source) {
  const extent kind = extents[t->pattern][which];
  operand* tile = &t->operands[which];
  source->has_fractals = false;
  if (kind == NONE) return;
  tile->bytes = lx_tau_read_source(source, &launch->inputs[which], tile->bits, t->planes * t->rows,
                                   kind == ALL ? t->columns : 0);
}

// Each element of the result has the place of the first source's. TRESHAPE to another shape moves them.
static bool keeps_order(const task* t, const lx_tau_source* first) {
  if (!first->has_fractals) return false;
  if (t->pattern == UNARY && t->lane.function == LX_TAU_COPY) return first->is_corner;
  return t->pattern == UNARY || t->pattern == BINARY || t->pattern == WITH_SCALAR || t->pattern == CONVERT;
}

lx_tau_class lx_tau_class_of(unsigned opcode) {
  switch (operations[opcode].pattern) {
    case CONVERT: return LX_TAU_CLASS_CONVERT;
    case REDUCE_ROWS:
    case REDUCE_COLUMNS: return LX_TAU_CLASS_REDUCE;
    case EXPAND_ROWS:
    case EXPAND_COLUMNS:
    case TRANSPOSE: return LX_TAU_CLASS_PERMUTE;
    case GATHER:
    case SCATTER: return LX_TAU_CLASS_GATHER;
    default: break;
  }
  switch (operations[opcode].function) {
    case LX_TAU_MUL:
    case LX_TAU_PRELU: return LX_TAU_CLASS_MULTIPLY;
    case LX_TAU_DIV:
    case LX_TAU_RECIP:
    case LX_TAU_SQRT:
    case LX_TAU_RSQRT: return LX_TAU_CLASS_DIVIDE;
    case LX_TAU_EXP:
    case LX_TAU_LOG: return LX_TAU_CLASS_TRANSCENDENTAL;
    default: return LX_TAU_CLASS_ALU;
  }
}

bool lx_tau_execute(const lx_launch* launch, lx_result* result) {
  if (launch->selector >= sizeof operations / sizeof *operations || lx_data_bits(launch->data_type) == 0 ||
      !lx_tau_is_defined(operations[launch->selector].function, launch->data_type)) {
    return lx_refuse_block(result, LX_FAMILY_BLOCK, LX_DETAIL_INVALID);
  }
  task t = {.pattern = operations[launch->selector].pattern,
            .lane = {.type = launch->data_type, .function = operations[launch->selector].function}};
  if (!check_descriptors(launch, &t, result)) return false;
  bind(launch, &t, result);
  if (!shape(launch, &t, result)) return false;
  lx_tau_source first, second;
  read_source(launch, &t, FIRST, &first);
  read_source(launch, &t, SECOND, &second);
  walk(&t);
  if (keeps_order(&t, &first)) lx_tau_follow_order(&first, launch->data_type, &result->outputs[0]);
  if (t.lane.function == LX_TAU_DIV && launch->destination_count != 0) {
    lx_set_result_register(result, launch->destinations[0], t.lane.status);
  }
  result->work = elements(&t, ALL);
  return true;
}
