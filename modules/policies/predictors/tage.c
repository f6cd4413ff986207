// TAGE, after Seznec and Michaud: a bimodal base table, and tagged tables that are indexed by global
// histories of geometrically growing length. The matching entry with the longest history is the provider, and
// the next match is the alternate.
#include <stdlib.h>
#include <string.h>

#include "modules/policies/predictors/counter.h"
#include "modules/policies/predictors/next_bundle.h"
#include "modules/policies/predictors/targets.h"
#include "modules/support/allocate.h"

enum {
  TABLES = 6,
  BASE = 0,  // the tagged tables are numbered from 1
  SHORTEST_HISTORY = 4,
  LONGEST_HISTORY = SHORTEST_HISTORY << (TABLES - 1),
  PATH_BITS = 16,
  TAG_BITS = 11,
  BASE_COUNTER_BITS = 2,
  COUNTER_BITS = 3,
  TRUST_BITS = 4,
  MAX_USEFUL = 3,
  AGEING_PERIOD = 1 << 18,  // conditional exits between two halvings of every useful counter
};

typedef struct {
  uint16_t tag;    // zero in an empty entry
  int8_t counter;  // taken from 0 up
  uint8_t useful;
} tagged_entry;

// The history as one table sees it, folded by XOR to the width of its index and to two widths for its tag.
typedef struct {
  uint32_t index, tag, short_tag;
} folded_history;

typedef struct {
  uint64_t outcomes[LONGEST_HISTORY / 64];  // the newest in bit 0
  uint16_t path;                            // a bit of each conditional block's address
  folded_history folded[1 + TABLES];        // by table
} history;

// How the prediction was made. The tables may have changed by the time that it retires.
typedef struct {
  uint8_t provider, alternate;
  bool provider_taken, alternate_taken, provider_is_new;
} lookup;
_Static_assert(sizeof(lookup) <= sizeof((lx_exit_prediction){0}.metadata), "it travels as metadata");

typedef struct {
  lx_targets targets;
  lx_next_bundles next_bundles;
  history speculative, retired;
  int8_t* base;  // whether the exit agrees with the static rule
  tagged_entry* tagged;
  uint32_t base_count, index_bits, trained, allocations;
  int8_t trust_alternate;  // from 0 up, the alternate has done better than new providers
} tage;

static size_t tagged_count(const tage* self) { return (size_t)TABLES << self->index_bits; }

static void* create(const lx_params* params) {
  tage* self = lx_zeroed(1, sizeof *self);
  lx_targets_init(&self->targets, params);
  lx_next_bundles_init(&self->next_bundles, params);
  self->base_count = params->branch.counters;
  self->index_bits = self->base_count < 8 ? 1 : (unsigned)__builtin_ctz(self->base_count / 4);
  self->base = lx_zeroed(self->base_count, sizeof *self->base);
  self->tagged = lx_zeroed(tagged_count(self), sizeof *self->tagged);
  return self;
}

static void destroy(void* state) {
  tage* self = state;
  lx_targets_release(&self->targets);
  lx_next_bundles_release(&self->next_bundles);
  free(self->base);
  free(self->tagged);
  free(self);
}

static unsigned history_length(unsigned table) { return (SHORTEST_HISTORY << table) / 2; }

// A circular shift register of `width` bits: one outcome enters, and the one `length` outcomes old leaves.
static uint32_t fold(uint32_t folded, unsigned width, unsigned length, bool entering, bool leaving) {
  folded = (folded << 1 | entering) ^ (uint32_t)leaving << length % width;
  return (folded ^ folded >> width) & ((1U << width) - 1);
}

static void record(const tage* self, history* past, uint64_t block_pc, bool taken) {
  for (unsigned table = 1; table <= TABLES; ++table) {
    const unsigned length = history_length(table);
    const bool leaving = past->outcomes[(length - 1) / 64] >> (length - 1) % 64 & 1;
    folded_history* folded = &past->folded[table];
    folded->index = fold(folded->index, self->index_bits, length, taken, leaving);
    folded->tag = fold(folded->tag, TAG_BITS, length, taken, leaving);
    folded->short_tag = fold(folded->short_tag, TAG_BITS - 2, length, taken, leaving);
  }
  for (unsigned word = LONGEST_HISTORY / 64 - 1; word > 0; --word) {
    past->outcomes[word] = past->outcomes[word] << 1 | past->outcomes[word - 1] >> 63;
  }
  past->outcomes[0] = past->outcomes[0] << 1 | taken;
  past->path = (uint16_t)(past->path << 1 | ((block_pc >> 1 ^ block_pc >> 2) & 1));
}

static int8_t* base_counter(const tage* self, uint64_t block_pc) {
  return &self->base[block_pc >> 1 & (self->base_count - 1)];
}

static tagged_entry* entry_of(const tage* self, const history* past, unsigned table, uint64_t block_pc) {
  const unsigned length = history_length(table), bits = self->index_bits;
  const uint32_t path = length < PATH_BITS ? past->path & ((1U << length) - 1) : past->path;
  const uint64_t address = block_pc >> 1;
  const uint64_t hash =
      address ^ address >> bits ^ past->folded[table].index ^ path << 1 ^ path >> (bits - 1);
  return &self->tagged[(size_t)(table - 1) << bits | (hash & ((1U << bits) - 1))];
}

static uint16_t tag_of(const history* past, unsigned table, uint64_t block_pc) {
  const uint64_t hash = block_pc >> 1 ^ past->folded[table].tag ^ past->folded[table].short_tag << 1;
  return (uint16_t)(1U << TAG_BITS | (hash & ((1U << TAG_BITS) - 1)));
}

// Null for BASE, and if the tag differs.
static tagged_entry* match(const tage* self, const history* past, unsigned table, uint64_t block_pc) {
  if (table == BASE) return NULL;
  tagged_entry* entry = entry_of(self, past, table, block_pc);
  return entry->tag == tag_of(past, table, block_pc) ? entry : NULL;
}

static uint8_t longest_match_below(const tage* self, unsigned limit, uint64_t block_pc) {
  unsigned table = limit > BASE ? limit - 1 : BASE;
  while (table > BASE && !match(self, &self->speculative, table, block_pc)) --table;
  return (uint8_t)table;
}

static lookup look_up(const tage* self, const lx_exit_prediction* exit) {
  lookup found = {.provider = longest_match_below(self, TABLES + 1, exit->block_pc)};
  found.alternate = longest_match_below(self, found.provider, exit->block_pc);
  const tagged_entry* provider = match(self, &self->speculative, found.provider, exit->block_pc);
  const tagged_entry* alternate = match(self, &self->speculative, found.alternate, exit->block_pc);
  const bool base_taken = exit->backward ^ (*base_counter(self, exit->block_pc) < 0);
  found.provider_taken = provider ? provider->counter >= 0 : base_taken;
  found.alternate_taken = alternate ? alternate->counter >= 0 : base_taken;
  found.provider_is_new =
      provider && !provider->useful && (provider->counter == 0 || provider->counter == -1);
  return found;
}

static void predict(void* state, lx_exit_prediction* exit, uint64_t target, uint64_t fall_through) {
  tage* self = state;
  lx_targets_predict(&self->targets, exit);
  if (exit->kind != LX_EXIT_COND) return;
  const lookup found = look_up(self, exit);
  memcpy(exit->metadata, &found, sizeof found);
  const bool use_alternate = found.provider_is_new && self->trust_alternate >= 0;
  exit->taken = use_alternate ? found.alternate_taken : found.provider_taken;
  exit->next = exit->taken ? target : fall_through;
  record(self, &self->speculative, exit->block_pc, exit->taken);
}

// Takes an entry that is not useful in a table above `provider`. If all are useful, they become less so.
static void allocate_entry(tage* self, unsigned provider, uint64_t block_pc, bool taken) {
  unsigned chosen = BASE;
  // Every third time the second candidate is taken, so that two exits do not evict each other for ever.
  unsigned wanted = ++self->allocations % 3 == 0 ? 2 : 1;
  for (unsigned table = provider + 1; table <= TABLES && wanted; ++table) {
    if (entry_of(self, &self->retired, table, block_pc)->useful) continue;
    chosen = table;
    --wanted;
  }
  if (chosen != BASE) {
    *entry_of(self, &self->retired, chosen, block_pc) =
        (tagged_entry){.tag = tag_of(&self->retired, chosen, block_pc), .counter = taken ? 0 : -1};
    return;
  }
  for (unsigned table = provider + 1; table <= TABLES; ++table)
    --entry_of(self, &self->retired, table, block_pc)->useful;
}

static void train_counter(tage* self, unsigned table, const lx_exit_prediction* exit, bool taken) {
  tagged_entry* entry = match(self, &self->retired, table, exit->block_pc);
  if (entry) lx_count_towards(&entry->counter, taken, COUNTER_BITS);
  if (table == BASE)
    lx_count_towards(base_counter(self, exit->block_pc), taken == exit->backward, BASE_COUNTER_BITS);
}

static void train_direction(tage* self, const lx_exit_prediction* exit, bool taken) {
  lookup found;
  memcpy(&found, exit->metadata, sizeof found);
  const bool provider_right = found.provider_taken == taken;
  tagged_entry* provider = match(self, &self->retired, found.provider, exit->block_pc);
  train_counter(self, found.provider, exit, taken);
  if (found.provider_is_new) train_counter(self, found.alternate, exit, taken);
  if (found.provider_taken != found.alternate_taken) {
    if (found.provider_is_new) lx_count_towards(&self->trust_alternate, !provider_right, TRUST_BITS);
    if (provider && provider_right && provider->useful < MAX_USEFUL) ++provider->useful;
    if (provider && !provider_right && provider->useful) --provider->useful;
  }
  if (exit->taken != taken && !provider_right) allocate_entry(self, found.provider, exit->block_pc, taken);
  if (++self->trained % AGEING_PERIOD == 0) {
    for (size_t i = 0; i < tagged_count(self); ++i) self->tagged[i].useful /= 2;
  }
}

// The retired history is the one that the prediction saw, so it finds the same entries.
static void train(void* state, const lx_exit_prediction* exit, bool taken, uint64_t next) {
  tage* self = state;
  lx_targets_train(&self->targets, exit, next);
  lx_next_bundles_train(&self->next_bundles, exit, taken, next);
  if (exit->kind != LX_EXIT_COND) return;
  train_direction(self, exit, taken);
  record(self, &self->retired, exit->block_pc, taken);
}

static void rewind_path(void* state) {
  tage* self = state;
  lx_targets_rewind(&self->targets);
  self->speculative = self->retired;
}

static void replay(void* state, const lx_exit_prediction* exit, bool taken) {
  tage* self = state;
  lx_targets_replay(&self->targets, exit);
  if (exit->kind == LX_EXIT_COND) record(self, &self->speculative, exit->block_pc, taken);
}

static void forget(void* state) {
  tage* self = state;
  lx_targets_forget(&self->targets);
  lx_next_bundles_forget(&self->next_bundles);
  memset(self->base, 0, self->base_count * sizeof *self->base);
  memset(self->tagged, 0, tagged_count(self) * sizeof *self->tagged);
  self->trust_alternate = 0;
}

static uint64_t next_bundle(void* state, uint64_t bundle) {
  const tage* self = state;
  return lx_next_bundles_predict(&self->next_bundles, bundle);
}

const lx_predictor_policy lx_tage_predictor = {
    .name = "tage",
    .description =
        "TAGE with histories of 4 to 128 exits, a BTB, a return stack and a next-bundle table at F0",
    .create = create,
    .destroy = destroy,
    .predict = predict,
    .train = train,
    .rewind = rewind_path,
    .replay = replay,
    .forget = forget,
    .next_bundle = next_bundle,
};
