// Where each tile is still needed, and what it shares with the tiles that it is a choice of.
#include "sw/tools/compiler/tiles/flow.h"

// Returns whether the block's live values have changed.
static bool update_block(tile_function* function, tile_block* block, bool* live) {
  const size_t count = function->values.count;
  memset(live, 0, count);
  LX_EACH(edge, block->outgoing) {
    for (size_t value = 0; value < count; value++) {
      const int source = (*edge)->source[value];
      if ((*edge)->to->is_live[value] && source != TILE_NONE) live[source] = true;
    }
  }
  for (size_t i = block->operations.count; i-- > 0;) {
    const tile_operation* operation = &block->operations.items[i];
    memcpy(operation->is_live_after, live, count);
    LX_EACH(output, operation->outputs) live[output->value] = false;
    LX_EACH(input, operation->inputs) {
      if (input->value != TILE_NONE) live[input->value] = true;
    }
  }
  const bool has_changed = memcmp(block->is_live, live, count) != 0;
  memcpy(block->is_live, live, count);
  return has_changed;
}

// `choice` may be `source`. Returns whether that was news.
static bool join(tile_function* function, int choice, int source) {
  if (source == TILE_NONE) return false;
  tile_value* a = &function->values.items[choice];
  tile_value* b = &function->values.items[source];
  const bool is_news = a->web != b->web || a->bytes < b->bytes;
  a->web = b->web = a->web < b->web ? a->web : b->web;
  if (a->bytes < b->bytes) a->bytes = b->bytes;
  return is_news;
}

static bool join_choices(tile_function* function, const tile_block* block) {
  bool has_changed = false;
  LX_EACH(edge, block->incoming) {
    for (int value = 0; value < (int)function->values.count; value++)
      has_changed |= join(function, value, (*edge)->source[value]);
  }
  LX_EACH(operation, block->operations) {
    if (operation->kind != TILE_SELECT) continue;
    LX_EACH(input, operation->inputs)
    has_changed |= join(function, operation->outputs.items[0].value, input->value);
  }
  return has_changed;
}

static void check_operation(const tile_function* function, const tile_operation* operation) {
  size_t live = 0;
  for (size_t value = 0; value < function->values.count; value++) live += operation->is_live_after[value];
  if (live && operation->kind == TILE_CALL) {
    tile_refuse(function, operation->line,
                "a tile is needed after this call, which may push tiles of its own; store it first, or make "
                "the function static");
  }
  if (live > TILE_SLOTS) {
    tile_refuse(
        function, operation->line,
        lx_format(function->work, "out of tiles: %zu are needed here, and there are %d", live, TILE_SLOTS));
  }
}

void tile_find_live_values(tile_function* function) {
  const size_t count = function->values.count;
  bool* live = LX_NEW(function->work, bool, count);
  LX_EACH(block, function->order) {
    (*block)->is_live = LX_NEW(function->work, bool, count);
    LX_EACH(operation, (*block)->operations) operation->is_live_after = LX_NEW(function->work, bool, count);
  }
  for (bool has_changed = true; has_changed;) {
    has_changed = false;
    for (size_t i = function->order.count; i-- > 0;) {
      has_changed |= update_block(function, function->order.items[i], live);
      has_changed |= join_choices(function, function->order.items[i]);
    }
  }
  LX_EACH(block, function->order) {
    LX_EACH(operation, (*block)->operations) check_operation(function, operation);
  }
}
