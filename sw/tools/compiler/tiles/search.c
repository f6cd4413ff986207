// Chooses the hands. Every choice that loses no tile is correct, so this only looks for one with few moves:
// from several starts it makes small changes, and keeps each that is no worse. The same source gives the same
// result.
#include "sw/tools/compiler/tiles/flow.h"

enum { BY_LIFETIME, IN_TURN, BY_EIGHTS, START_COUNT };
enum { STEPS_PER_START = 1 << 19, STEPS_PER_BLOCK = 16, FEWEST_TRIES = 100, TRIES_PER_CHOICE = 100 };

typedef struct {
  tile_function* function;
  size_t size;  // of a tile_choices, whose two arrays are one allocation
  uint64_t random;
} search;

static tile_choices new_choices(const search* s) {
  uint8_t* bytes = LX_NEW(s->function->work, uint8_t, s->size);
  return (tile_choices){bytes, bytes + s->function->values.count};
}

static bool is_worse(tile_cost a, tile_cost b) {
  return a.losses != b.losses ? a.losses > b.losses : a.moves > b.moves;
}

static bool is_free(tile_cost cost) { return !cost.losses && !cost.moves; }

static size_t below(search* s, size_t bound) {
  s->random = s->random * 6364136223846793005U + 1442695040888963407U;
  return (size_t)(s->random >> 33) % bound;
}

static bool outlives_its_block(const tile_function* function, size_t value) {
  LX_EACH(block, function->order) {
    if ((*block)->is_live[value]) return true;
  }
  return false;
}

// A loop moves every tile of a hand that it pushes on. So the tiles that last are packed into the first
// hands, apart for each depth of loop, and the last hand is left to the others.
static void start_by_lifetime(const tile_function* function, tile_choices* choices) {
  unsigned hand = 0;
  unsigned held = 0;
  unsigned loop_depth = 0;
  for (size_t i = 0; i < function->values.count; i++) {
    const tile_value* value = &function->values.items[i];
    choices->hands[i] = (size_t)value->web == i ? LX_HAND_COUNT - 1 : choices->hands[value->web];
    if ((size_t)value->web != i || !outlives_its_block(function, i)) continue;
    if (held == LX_HAND_DEPTH || (held && value->loop_depth != loop_depth)) {
      hand++;
      held = 0;
    }
    choices->hands[i] = (uint8_t)(hand % LX_HAND_COUNT);
    loop_depth = value->loop_depth;
    held++;
  }
}

static void start(const search* s, int kind, tile_choices* choices) {
  memset(choices->hands, 0, s->size);
  for (size_t i = 0; i < s->function->values.count; i++) {
    const size_t hand = kind == IN_TURN ? (size_t)s->function->values.items[i].web : i / LX_HAND_DEPTH;
    choices->hands[i] = (uint8_t)(hand % LX_HAND_COUNT);
  }
  if (kind == BY_LIFETIME) start_by_lifetime(s->function, choices);
}

static void change(search* s, tile_choices* choices) {
  const tile_function* function = s->function;
  const tile_block* block = function->order.items[below(s, function->order.count)];
  const size_t value = below(s, function->values.count);
  const size_t other = below(s, function->values.count);
  const uint8_t hand = (uint8_t)below(s, LX_HAND_COUNT);
  const size_t kind = below(s, 4);
  if (kind == 0 && block->incoming.count > 1) {
    choices->leaders[block->rank] = (uint8_t)below(s, block->incoming.count);
  } else if (kind == 1) {
    choices->hands[value] = hand;
  } else if (kind == 2) {
    const uint8_t own = choices->hands[value];
    choices->hands[value] = choices->hands[other];
    choices->hands[other] = own;
  } else {
    for (size_t i = 0; i < function->values.count; i++) {
      if (function->values.items[i].web == function->values.items[value].web) choices->hands[i] = hand;
    }
  }
}

static tile_cost improve(search* s, tile_choices* choices, tile_choices* tried) {
  const size_t steps = s->function->values.count + STEPS_PER_BLOCK * s->function->order.count;
  size_t tries = FEWEST_TRIES + STEPS_PER_START / steps;
  if (tries > TRIES_PER_CHOICE * s->size) tries = TRIES_PER_CHOICE * s->size;
  tile_cost cost = tile_follow_queues(s->function, choices, false);
  for (; tries && !is_free(cost); tries--) {
    memcpy(tried->hands, choices->hands, s->size);
    do change(s, tried);
    while (below(s, 4) == 0);
    const tile_cost new_cost = tile_follow_queues(s->function, tried, false);
    if (is_worse(new_cost, cost)) continue;
    memcpy(choices->hands, tried->hands, s->size);
    cost = new_cost;
  }
  return cost;
}

void tile_choose_hands(tile_function* function) {
  search s = {function, function->values.count + function->order.count + 1, 1};
  const tile_choices best = new_choices(&s);
  tile_choices choices = new_choices(&s);
  tile_choices tried = new_choices(&s);
  tile_cost least = {UINT64_MAX, 0, 0};
  for (int kind = 0; kind < START_COUNT && !is_free(least); kind++) {
    start(&s, kind, &choices);
    const tile_cost cost = improve(&s, &choices, &tried);
    if (!is_worse(least, cost)) continue;
    memcpy(best.hands, choices.hands, s.size);
    least = cost;
  }
  if (least.losses)
    tile_refuse(function, least.first_loss,
                "out of tiles: those that are needed here do not fit in four hands of eight");
  tile_follow_queues(function, &best, true);
}
