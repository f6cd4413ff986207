// The function's control flow graph.
#include "sw/tools/compiler/tiles/flow.h"

// A switch and asm goto go on over further lines, which are indented more.
bool tile_names_successors(const char* line) {
  return lx_begins(line, "  br ") || lx_begins(line, "  switch ") || lx_begins(line, "  indirectbr ") ||
         (lx_begins(line, "    ") && !lx_begins(line, "    #"));
}

static void add_edge(lx_workspace* work, tile_block* from, tile_block* to) {
  LX_EACH(edge, from->outgoing) {
    if ((*edge)->to == to) return;
  }
  tile_edge* edge = LX_NEW(work, tile_edge, 1);
  *edge = (tile_edge){.from = from, .to = to};
  *LX_PUSH(work, from->outgoing) = edge;
}

static void read_successors(tile_function* function, tile_block* block, const lx_names* by_label) {
  for (size_t i = block->first_line; i < block->end_line; i++) {
    const char* at = function->lines.items[i];
    if (lx_begins(at, "  ") && at[2] != ' ' && at[2] != ']') block->terminator = i;
    if (!tile_names_successors(at)) continue;
    while ((at = strstr(at, "label %"))) {
      at += strlen("label %");
      tile_block* to = lx_names_find(by_label, at, strcspn(at, ", ]"));
      if (to) add_edge(function->work, block, to);
    }
  }
}

static void rank_blocks(tile_function* function) {
  const size_t count = function->blocks.count;
  tile_block** stack = LX_NEW(function->work, tile_block*, count);
  size_t* next_edge = LX_NEW(function->work, size_t, count);
  tile_block** finished = LX_NEW(function->work, tile_block*, count);
  size_t depth = 0;
  size_t done = 0;
  stack[depth++] = function->blocks.items[0];
  while (depth) {
    tile_block* block = stack[depth - 1];
    block->rank = 1;
    if (next_edge[depth - 1] == block->outgoing.count) {
      finished[done++] = stack[--depth];
      continue;
    }
    tile_edge* edge = block->outgoing.items[next_edge[depth - 1]++];
    *LX_PUSH(function->work, edge->to->incoming) = edge;
    if (edge->to->rank) continue;
    next_edge[depth] = 0;
    stack[depth++] = edge->to;
  }
  while (done--) {
    *LX_PUSH(function->work, function->order) = finished[done];
    finished[done]->rank = function->order.count;
  }
}

// A loop is its header and all that leads to an edge back to it.
static void find_loop(tile_block* header, size_t* seen_for, tile_block** pending) {
  size_t count = 0;
  pending[count++] = header;
  seen_for[header->rank] = header->rank;
  while (count) {
    const tile_block* block = pending[--count];
    LX_EACH(edge, block->incoming) {
      tile_block* from = (*edge)->from;
      if (from->rank < header->rank || seen_for[from->rank] == header->rank) continue;
      seen_for[from->rank] = header->rank;
      from->loop_depth++;
      pending[count++] = from;
    }
  }
  bool is_header = false;
  LX_EACH(edge, header->incoming) is_header |= (*edge)->from->rank >= header->rank;
  header->loop_depth += is_header;
}

void tile_read_blocks(tile_function* function) {
  lx_workspace* work = function->work;
  lx_names by_label = {0};
  tile_block* block = NULL;
  for (size_t i = function->header + 1; !lx_equal(function->lines.items[i], "}"); i++) {
    const char* line = function->lines.items[i];
    if (!block || (*line && *line != ' ')) {
      *LX_PUSH(work, function->blocks) = block = LX_NEW(work, tile_block, 1);
      block->label = lx_copy(work, line, strcspn(line, ": "));
      block->first_line = i;
      lx_names_set(work, &by_label, block->label, block);
    }
    block->end_line = i + 1;
  }
  LX_EACH(each, function->blocks) read_successors(function, *each, &by_label);
  rank_blocks(function);
  size_t* seen_for = LX_NEW(work, size_t, function->order.count + 1);
  tile_block** pending = LX_NEW(work, tile_block*, function->order.count);
  LX_EACH(each, function->order) find_loop(*each, seen_for, pending);
}
