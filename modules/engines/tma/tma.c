// TLOAD, TSTORE and TMOV. docs/reference/tma.md has the rules.
#include <string.h>

#include "modules/engines/builtin.h"
#include "modules/engines/element.h"
#include "modules/engines/fractal.h"
#include "modules/engines/operands.h"

enum { LAYOUT_MASK = 7, PADDING_SHIFT = 3 };
enum { ACCUMULATOR_TO_TILE = 1 };  // TMOV's A2V mode

// The plain side, memory or TMOV's source, has `lines` of `length` elements: rows if it is ND, and columns
// if DN. The tile has `rows` by `columns`.
typedef struct {
  unsigned bits, layout;
  size_t length, lines, line_bytes;
  size_t rows, columns;
} geometry;

static bool is_column_major(unsigned layout) {
  return layout == LX_LAYOUT_DN2NZ || layout == LX_LAYOUT_DN2ZN;
}
static bool is_zn(unsigned layout) { return layout == LX_LAYOUT_ND2ZN || layout == LX_LAYOUT_DN2ZN; }
static size_t fractal_columns(const geometry* g) { return lx_fractal_columns(g->bits); }

static lx_fractal_matrix fractals(const geometry* g) {
  return (lx_fractal_matrix){is_zn(g->layout) ? LX_ORDER_ZN : LX_ORDER_NZ, g->bits, g->rows, g->columns};
}

// Where element `place` of the plain side's `line` lies in the tile.
static size_t tile_index(const geometry* g, size_t line, size_t place) {
  const size_t row = is_column_major(g->layout) ? place : line;
  const size_t column = is_column_major(g->layout) ? line : place;
  if (g->layout == LX_LAYOUT_NORM) return row * g->columns + column;
  const lx_fractal_matrix matrix = fractals(g);
  return lx_fractal_index(&matrix, row, column);
}

// Fills in the dimensions that the header leaves zero. `elements` is the tile's capacity.
static void apply_defaults(geometry* g, size_t elements) {
  size_t* plain_columns = is_column_major(g->layout) ? &g->lines : &g->length;
  size_t* plain_rows = is_column_major(g->layout) ? &g->length : &g->lines;
  const size_t unit = g->layout == LX_LAYOUT_NORM ? 1 : fractal_columns(g);
  if (!g->columns) g->columns = (*plain_columns + unit - 1) / unit * unit;
  if (!g->columns) g->columns = elements / (*plain_rows ? *plain_rows : unit == 1 ? 1 : LX_FRACTAL_ROWS);
  g->rows = g->columns ? elements / g->columns : 0;
  if (!*plain_columns) *plain_columns = g->columns;
  if (!*plain_rows) *plain_rows = g->rows;
}

static bool fits(const geometry* g) {
  const size_t plain_columns = is_column_major(g->layout) ? g->lines : g->length;
  const size_t plain_rows = is_column_major(g->layout) ? g->length : g->lines;
  if (!g->rows || plain_columns > g->columns || plain_rows > g->rows) return false;
  return g->layout == LX_LAYOUT_NORM ||
         (g->columns % fractal_columns(g) == 0 && g->rows % LX_FRACTAL_ROWS == 0);
}

static bool measure(const lx_launch* launch, unsigned layout, size_t tile_bytes, geometry* g,
                    lx_result* result) {
  const uint64_t* dimensions = launch->dimensions;
  *g = (geometry){.bits = lx_data_bits(launch->data_type), .layout = layout};
  const size_t elements = tile_bytes * 8 / g->bits;
  if (dimensions[0] > elements || dimensions[1] > elements || dimensions[2] > elements) {
    return lx_refuse_block(result, LX_FAMILY_DIM, LX_DETAIL_INVALID);
  }
  g->length = dimensions[0];
  g->lines = dimensions[1];
  g->columns = dimensions[2];
  apply_defaults(g, elements);
  // A line of 4-bit elements must end on a byte.
  if (!fits(g) || g->length * g->bits % 8) return lx_refuse_block(result, LX_FAMILY_DIM, LX_DETAIL_INVALID);
  g->line_bytes = g->length * g->bits / 8;
  result->work = g->line_bytes * g->lines;
  return true;
}

// Between a dense copy of the plain side and the tile.
static void rearrange(const geometry* g, const uint8_t* from, uint8_t* to, bool to_tile) {
  // In these layouts a run of a row's elements stays together.
  size_t run = g->layout == LX_LAYOUT_ND2NZ ? fractal_columns(g) : g->length;
  if (g->layout > LX_LAYOUT_ND2NZ || g->columns * g->bits % 8) run = 1;
  for (size_t line = 0; line < g->lines; ++line) {
    for (size_t place = 0; place < g->length; place += run) {
      const size_t plain = line * g->length + place, tiled = tile_index(g, line, place);
      const size_t source = to_tile ? plain : tiled, target = to_tile ? tiled : plain;
      const size_t count = run < g->length - place ? run : g->length - place;
      if (count == 1) {
        lx_element_set(to, g->bits, target, lx_element_get(from, g->bits, source));
      } else {
        memcpy(to + target * g->bits / 8, from + source * g->bits / 8, count * g->bits / 8);
      }
    }
  }
}

static void fill_tile(const lx_launch* launch, const geometry* g, const uint8_t* plain, lx_tile_value* tile) {
  const unsigned padding = launch->argument >> PADDING_SHIFT;
  if (padding == LX_PAD_MAX || padding == LX_PAD_MIN) {
    const uint64_t value = (padding == LX_PAD_MAX ? lx_element_max : lx_element_min)(launch->data_type);
    for (size_t i = 0; i < tile->size * 8 / g->bits; ++i) lx_element_set(tile->bytes, g->bits, i, value);
  }
  rearrange(g, plain, tile->bytes, true);
  const lx_fractal_matrix matrix = fractals(g);
  if (g->layout != LX_LAYOUT_NORM) lx_tag_tile(tile, &matrix, launch->data_type);
}

typedef bool (*transfer_call)(void* context, const lx_span* spans, size_t count);

static bool is_dense(const lx_launch* launch, const geometry* g) {
  return !launch->stride || launch->stride == g->line_bytes;
}

static bool transfer(const lx_launch* launch, const geometry* g, uint8_t* plain, transfer_call call,
                     void* context) {
  lx_span spans[LX_LAUNCH_TILE_BYTES];
  const bool dense = is_dense(launch, g);
  const size_t count = dense ? 1 : g->lines;
  for (size_t line = 0; line < count; ++line) {
    spans[line].address = launch->base + line * launch->stride;
    spans[line].data = plain + line * g->line_bytes;
    spans[line].size = dense ? g->line_bytes * g->lines : g->line_bytes;
  }
  return call(context, spans, count);
}

static bool check_tiles(const lx_launch* launch, unsigned inputs, unsigned outputs, lx_result* result) {
  if (launch->input_count < inputs || launch->output_count < outputs) {
    return lx_refuse_block(result, LX_FAMILY_IOT, LX_DETAIL_MISSING);
  }
  if (launch->input_count > inputs) return lx_refuse_block(result, LX_FAMILY_IOT, LX_DETAIL_CONFLICT);
  return !inputs || lx_source_size(launch, 0) || lx_refuse_block(result, LX_FAMILY_IOT, LX_DETAIL_INVALID);
}

static bool load(const lx_launch* launch, const lx_engine_host* host, lx_result* result) {
  geometry g;
  uint8_t plain[LX_LAUNCH_TILE_BYTES];
  if (!check_tiles(launch, 0, 1, result) ||
      !measure(launch, launch->argument & LAYOUT_MASK, launch->output_sizes[0], &g, result) ||
      !transfer(launch, &g, plain, host->read, host->context)) {
    return false;
  }
  fill_tile(launch, &g, plain, &result->outputs[0]);
  return true;
}

static uint32_t stored_size(const lx_launch* launch, uint32_t held) {
  const uint32_t named = launch->output_sizes[0];
  return named && named < held ? named : held;
}

static bool store(const lx_launch* launch, const lx_engine_host* host, lx_result* result) {
  const uint32_t size = stored_size(launch, lx_source_size(launch, 0));
  geometry g;
  if (!check_tiles(launch, 1, 0, result) ||
      !measure(launch, launch->argument & LAYOUT_MASK, size, &g, result)) {
    return false;
  }
  uint8_t plain[LX_LAUNCH_TILE_BYTES] = {0};
  rearrange(&g, launch->inputs[0].bytes, plain, false);
  return transfer(launch, &g, plain, host->write, host->context);
}

// A copy that leaves every byte of the source's fractals in its place keeps their tag.
static void keep_tag(const geometry* g, const lx_tile_value* source, lx_tile_value* tile) {
  const unsigned bits = lx_data_bits(source->data_type);
  lx_fractal_matrix matrix;
  if (g->layout == LX_LAYOUT_NORM && g->length == g->columns && bits &&
      lx_fractals_of(source, bits, &matrix) &&
      lx_fractals_fit(&matrix, (uint32_t)(g->line_bytes * g->lines))) {
    lx_tag_tile(tile, &matrix, source->data_type);
  }
}

// Like a TLOAD whose memory is the source tile, followed by zeros.
static bool move(const lx_launch* launch, lx_result* result) {
  unsigned layout = launch->argument & LAYOUT_MASK;
  if (launch->reads_accumulator) {
    if (layout > ACCUMULATOR_TO_TILE) return lx_refuse_block(result, LX_FAMILY_ARG, LX_DETAIL_INVALID);
    layout = LX_LAYOUT_NORM;
  }
  geometry g;
  if (!check_tiles(launch, 1, 1, result) || !measure(launch, layout, launch->output_sizes[0], &g, result)) {
    return false;
  }
  const bool is_sized = launch->dimensions[0] && launch->dimensions[1];
  if (is_sized && result->work > lx_source_size(launch, 0))
    return lx_refuse_block(result, LX_FAMILY_DIM, LX_DETAIL_INVALID);
  fill_tile(launch, &g, launch->inputs[0].bytes, &result->outputs[0]);
  keep_tag(&g, &launch->inputs[0], &result->outputs[0]);
  return true;
}

bool lx_tma_footprint(const lx_launch* launch, uint32_t source_bytes, lx_footprint* footprint) {
  if (launch->type != LX_LAUNCH_TMA || launch->selector > LX_TMA_STORE || !lx_data_bits(launch->data_type)) {
    return false;
  }
  const uint32_t size = launch->selector == LX_TMA_LOAD
                            ? launch->output_sizes[0]
                            : stored_size(launch, source_bytes ? source_bytes : LX_LAUNCH_TILE_BYTES);
  geometry g;
  lx_result unused;
  if (!size || !measure(launch, launch->argument & LAYOUT_MASK, size, &g, &unused)) return false;
  const uint32_t line_bytes = (uint32_t)g.line_bytes, lines = (uint32_t)g.lines;
  return is_dense(launch, &g) ? lx_footprint_of(launch->base, 0, line_bytes * lines, 1, footprint)
                              : lx_footprint_of(launch->base, launch->stride, line_bytes, lines, footprint);
}

bool lx_tma_execute(const lx_launch* launch, const lx_engine_host* host, lx_result* result) {
  if (launch->selector > LX_TMA_MOVE || !lx_data_bits(launch->data_type)) {
    return lx_refuse_block(result, LX_FAMILY_BLOCK, LX_DETAIL_INVALID);
  }
  if (launch->argument >= LX_ARGUMENT_NZ2DN || (launch->argument & LAYOUT_MASK) > LX_LAYOUT_DN2ZN) {
    return lx_refuse_block(result, LX_FAMILY_ARG, LX_DETAIL_INVALID);
  }
  if (launch->selector == LX_TMA_MOVE) return move(launch, result);
  return (launch->selector == LX_TMA_LOAD ? load : store)(launch, host, result);
}
