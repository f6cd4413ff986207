#include "sw/tools/compiler/tiles/tiles.h"

#include <stdlib.h>

#include "sw/tools/compiler/tiles/flow.h"

enum { FIRST_NEW_GROUP = 1000000 };

static lx_pieces lines_with_tile_type(lx_workspace* work, const char* ir) {
  return lx_split_lines(work, tile_replace(work, ir, TILE_POINTER, TILE_TYPE));
}

static const char* joined(lx_workspace* work, lx_pieces lines, const char* tile_type) {
  return tile_replace(work, lx_join(work, lines, 0, lines.count, "\n"), TILE_TYPE, tile_type);
}

static bool function_has_tiles(lx_pieces lines, size_t header) {
  if (!lx_begins(lines.items[header], "define ")) return false;
  for (size_t i = header; !lx_equal(lines.items[i], "}"); i++) {
    if (strstr(lines.items[i], TILE_TYPE) && !lx_begins(lines.items[i], "    #dbg_")) return true;
  }
  return false;
}

// Gives the function attributes of its own. It is optimised even at -O0, and inlined if a caller could hand
// it a tile, which for a static function may be through a pointer. Returns the new group's definition.
static const char* allow_optimising(lx_workspace* work, lx_pieces lines, size_t header) {
  const char* line = lines.items[header];
  const char* group = strrchr(line, '#');
  if (!group) return "";
  const int length = (int)strcspn(group, " ");
  const char* start = lx_format(work, "attributes %.*s = {", length, group);
  const char* attributes = " }";
  LX_EACH(each, lines) {
    if (lx_begins(*each, start)) attributes = *each + strlen(start);
  }
  const bool is_inlined = strstr(line, TILE_TYPE) || lx_begins(line, "define internal ");
  if (is_inlined || strstr(attributes, " optnone "))
    attributes = tile_replace(work, attributes, " noinline ", " ");
  lines.items[header] =
      lx_format(work, "%.*s#%zu%s", (int)(group - line), line, FIRST_NEW_GROUP + header, group + length);
  return lx_format(work, "attributes #%zu = {%s%s", FIRST_NEW_GROUP + header,
                   is_inlined ? " alwaysinline" : "", tile_replace(work, attributes, " optnone ", " "));
}

const char* lx_expose_tiles(lx_unit* unit, const char* ir) {
  if (!strstr(ir, TILE_POINTER)) return NULL;
  lx_pieces lines = lines_with_tile_type(unit->work, ir);
  bool is_ready = true;
  LX_EACH(line, lines) is_ready &= tile_is_placeable(*line);
  if (is_ready) return NULL;
  for (size_t i = 0, count = lines.count; i < count; i++) {
    if (!function_has_tiles(lines, i)) continue;
    const char* group = allow_optimising(unit->work, lines, i);
    *LX_PUSH(unit->work, lines) = group;
  }
  return joined(unit->work, lines, TILE_POINTER);
}

const char* lx_place_tiles(lx_unit* unit, const char* ir) {
  if (!strstr(ir, TILE_POINTER)) return ir;
  lx_workspace* work = unit->work;
  const lx_pieces lines = lines_with_tile_type(work, ir);
  ir_module module = {.unit = unit, .work = work};
  ir_index_definitions(&module, lines);
  const lx_names tile_free = tile_free_functions(&module, lines);
  for (size_t i = 0; i < lines.count; i++) {
    if (!function_has_tiles(lines, i)) continue;
    tile_function function = {.module = &module, .work = work, .lines = lines, .header = i};
    tile_read_blocks(&function);
    tile_read_values(&function, &tile_free);
    tile_find_live_values(&function);
    if (function.values.count) tile_choose_hands(&function);
    tile_write_function(&function);
  }
  return joined(work, lines, "ptr");
}
