// Follows what each hand holds. A tile that is about to fall off the end of its hand is pushed again. Where
// paths meet, one of them decides the arrangement, and the others push copies until they have it too.
#include "sw/tools/compiler/tiles/flow.h"

enum { LAST = LX_HAND_DEPTH - 1, BITS_PER_LOOP = 4, DEEPEST_LOOP = 8, MOST_TURNS = 2 * TILE_SLOTS };

typedef struct {
  tile_function* function;
  const tile_choices* choices;
  tile_file file;
  tile_cost cost;
  unsigned loop_depth;
  size_t line;
  tile_moves* record;  // or NULL
} walk;

static int* hand_of(tile_file* file, unsigned hand) { return &file->slots[(size_t)hand * LX_HAND_DEPTH]; }

static int slot_of(const tile_file* file, int value) {
  for (int slot = 0; slot < TILE_SLOTS; slot++) {
    if (file->slots[slot] == value) return slot;
  }
  return TILE_NONE;
}

static void empty(tile_file* file) {
  for (int slot = 0; slot < TILE_SLOTS; slot++) file->slots[slot] = TILE_NONE;
}

static void push(tile_file* file, unsigned hand, int value) {
  int* slots = hand_of(file, hand);
  memmove(slots + 1, slots, LAST * sizeof *slots);
  slots[0] = value;
}

static void lose(walk* w) {
  if (w->cost.losses++ == 0) w->cost.first_loss = w->line;
}

static int find(walk* w, int value) {
  const int slot = value == TILE_NONE ? TILE_NONE : slot_of(&w->file, value);
  if (slot == TILE_NONE && value != TILE_NONE) lose(w);
  return slot;
}

static void push_copy(walk* w, unsigned hand, int value) {
  const int from = find(w, value);
  w->cost.moves +=
      (uint64_t)1 << BITS_PER_LOOP * (w->loop_depth < DEEPEST_LOOP ? w->loop_depth : DEEPEST_LOOP);
  if (w->record) {
    const unsigned bytes = from == TILE_NONE ? 0 : w->function->values.items[value].bytes;
    *LX_PUSH(w->function->work, *w->record) = (tile_move){from, hand, bytes};
  }
  push(&w->file, hand, value);
}

static bool ends_in_live_tile(walk* w, const tile_operation* operation, unsigned hand, unsigned pushes) {
  const int* slots = hand_of(&w->file, hand);
  for (unsigned i = 0; i < pushes && i < LX_HAND_DEPTH; i++) {
    if (slots[LAST - i] != TILE_NONE && operation->is_live_after[slots[LAST - i]]) return true;
  }
  return false;
}

static void make_room(walk* w, const tile_operation* operation, unsigned hand) {
  unsigned pushes = 0;
  LX_EACH(output, operation->outputs) pushes += w->choices->hands[output->value] == hand;
  for (unsigned turns = 0; ends_in_live_tile(w, operation, hand, pushes); turns++) {
    if (turns == LX_HAND_DEPTH) {
      lose(w);
      return;
    }
    push_copy(w, hand, hand_of(&w->file, hand)[LAST]);
  }
}

static void follow_operation(walk* w, tile_operation* operation) {
  LX_EACH(output, operation->outputs) make_room(w, operation, w->choices->hands[output->value]);
  LX_EACH(input, operation->inputs) input->slot = find(w, input->value);
  LX_EACH(output, operation->outputs) {
    output->slot = w->choices->hands[output->value] * LX_HAND_DEPTH;
    push(&w->file, w->choices->hands[output->value], output->value);
  }
}

// For a value that the leading edge leaves undefined, or gives a tile that another value has taken.
static void add_unplaced(walk* w, tile_file* file, int value) {
  const unsigned hand = w->choices->hands[value];
  const int free_slot = slot_of(file, TILE_NONE);
  if (hand_of(file, hand)[LAST] == TILE_NONE) {
    push(file, hand, value);
  } else if (free_slot != TILE_NONE) {
    file->slots[free_slot] = value;
  } else {
    lose(w);
  }
}

static void arrange_entry(walk* w, tile_block* block, const tile_edge* leader) {
  const int count = (int)w->function->values.count;
  tile_file* file = &block->on_entry;
  int unplaced[TILE_SLOTS];
  int unplaced_count = 0;
  for (const bool* at = block->is_live; (at = memchr(at, true, (size_t)(block->is_live + count - at)));
       at++) {
    const int value = (int)(at - block->is_live);
    const int source = leader->source[value];
    const int slot = source == TILE_NONE ? TILE_NONE : slot_of(&leader->from->on_exit, source);
    if (slot != TILE_NONE && file->slots[slot] == TILE_NONE) {
      file->slots[slot] = value;
    } else if (unplaced_count < TILE_SLOTS) {
      unplaced[unplaced_count++] = value;
    } else {
      lose(w);
    }
  }
  for (int i = 0; i < unplaced_count; i++) add_unplaced(w, file, unplaced[i]);
}

// An edge back from further on can lead only once that block has been followed.
static const tile_edge* leader_of(const walk* w, const tile_block* block, bool may_look_back) {
  const tile_edge* chosen = block->incoming.items[w->choices->leaders[block->rank] % block->incoming.count];
  for (size_t i = 0; !may_look_back && chosen->from->rank >= block->rank; i++)
    chosen = block->incoming.items[i];
  return chosen;
}

static void follow_block(walk* w, tile_block* block, bool may_look_back, bool record) {
  w->loop_depth = block->loop_depth;
  w->line = block->first_line;
  empty(&block->on_entry);
  if (block->rank > 1) arrange_entry(w, block, leader_of(w, block, may_look_back));
  w->file = block->on_entry;
  LX_EACH(operation, block->operations) {
    w->line = operation->line;
    w->record = record ? &operation->moves : NULL;
    follow_operation(w, operation);
  }
  block->on_exit = w->file;
}

static int wanted_at(const tile_edge* edge, unsigned hand, int depth) {
  const int value = hand_of(&edge->to->on_entry, hand)[depth];
  return value == TILE_NONE ? TILE_NONE : edge->source[value];
}

// Whether that many pushes would leave the rest of the hand as the edge needs it.
static bool pushes_suffice(walk* w, const tile_edge* edge, unsigned hand, int pushes) {
  for (int depth = pushes; depth < LX_HAND_DEPTH; depth++) {
    const int wanted = wanted_at(edge, hand, depth);
    if (wanted != TILE_NONE && hand_of(&w->file, hand)[depth - pushes] != wanted) return false;
  }
  return true;
}

static void rearrange_directly(walk* w, const tile_edge* edge) {
  for (unsigned hand = 0; hand < LX_HAND_COUNT; hand++) {
    int pushes = 0;
    while (!pushes_suffice(w, edge, hand, pushes)) pushes++;
    while (pushes-- > 0) push_copy(w, hand, wanted_at(edge, hand, pushes));
  }
}

static bool is_only_needed_copy(const walk* w, const int wanted[TILE_SLOTS], int value) {
  int copies = 0;
  bool is_needed = false;
  for (int slot = 0; slot < TILE_SLOTS; slot++) {
    copies += w->file.slots[slot] == value;
    is_needed |= wanted[slot] == value;
  }
  return value != TILE_NONE && is_needed && copies == 1;
}

// Eight pushes leave a hand's slots where they were, so each can be kept or rewritten in turn. A slot that
// nothing wants takes a copy of `blocker`, which frees the slot that it is in.
static void turn_hand(walk* w, const int wanted[TILE_SLOTS], unsigned hand, int blocker) {
  for (int depth = LAST; depth >= 0; depth--) {
    const int held = hand_of(&w->file, hand)[LAST];
    const int goal = wanted[hand * LX_HAND_DEPTH + (unsigned)depth];
    push_copy(w, hand, is_only_needed_copy(w, wanted, held) ? held : goal == TILE_NONE ? blocker : goal);
  }
}

// Slow, but it loses no tile as long as one slot is free. First come the slots that can be written as they
// are.
static void rearrange_by_turns(walk* w, const tile_edge* edge) {
  int wanted[TILE_SLOTS];
  for (int slot = 0; slot < TILE_SLOTS; slot++)
    wanted[slot] = wanted_at(edge, (unsigned)slot / LX_HAND_DEPTH, slot % LX_HAND_DEPTH);
  for (int turns = 0; turns < MOST_TURNS; turns++) {
    int writable = TILE_NONE;
    int blocked = TILE_NONE;
    int spare = TILE_NONE;
    for (int slot = 0; slot < TILE_SLOTS; slot++) {
      if (wanted[slot] != TILE_NONE && wanted[slot] == w->file.slots[slot]) continue;
      const bool is_held = is_only_needed_copy(w, wanted, w->file.slots[slot]);
      if (wanted[slot] != TILE_NONE) *(is_held ? &blocked : &writable) = slot;
      if (wanted[slot] == TILE_NONE && !is_held) spare = slot;
    }
    if (writable == TILE_NONE && blocked == TILE_NONE) return;
    if (writable == TILE_NONE && spare == TILE_NONE) break;
    turn_hand(w, wanted, (unsigned)(writable == TILE_NONE ? spare : writable) / LX_HAND_DEPTH,
              writable == TILE_NONE ? w->file.slots[blocked] : TILE_NONE);
  }
  lose(w);
}

static void follow_edge(walk* w, tile_edge* edge, bool record) {
  const unsigned from_depth = edge->from->loop_depth;
  w->file = edge->from->on_exit;
  w->loop_depth = from_depth < edge->to->loop_depth ? from_depth : edge->to->loop_depth;
  w->line = edge->from->terminator;
  walk trial = *w;
  trial.record = NULL;
  rearrange_directly(&trial, edge);
  w->record = record ? &edge->moves : NULL;
  if (trial.cost.losses > w->cost.losses) {
    rearrange_by_turns(w, edge);
  } else if (record) {
    rearrange_directly(w, edge);
  } else {
    w->cost = trial.cost;
  }
}

tile_cost tile_follow_queues(tile_function* function, const tile_choices* choices, bool record) {
  walk w = {.function = function, .choices = choices};
  bool looks_back = false;
  LX_EACH(block, function->order)
  looks_back |= (*block)->rank > 1 && leader_of(&w, *block, true)->from->rank >= (*block)->rank;
  if (looks_back) {
    LX_EACH(block, function->order) follow_block(&w, *block, false, false);
    w.cost = (tile_cost){0};
  }
  LX_EACH(block, function->order) follow_block(&w, *block, true, record);
  LX_EACH(block, function->order) { LX_EACH(edge, (*block)->outgoing) follow_edge(&w, *edge, record); }
  return w.cost;
}
