// The hash table from names to pointers.
#include <string.h>

#include "sw/tools/text/workspace.h"

struct lx_name_slot {
  const char* name;
  void* value;
  uint64_t hash;
};

static uint64_t fnv1a(const char* name, size_t length) {
  uint64_t hash = 0xCBF29CE484222325U;
  for (size_t i = 0; i < length; i++) hash = (hash ^ (uint8_t)name[i]) * 0x100000001B3U;
  return hash ^ hash >> 32;
}

static struct lx_name_slot* slot_of(const lx_names* names, const char* name, size_t length, uint64_t hash) {
  for (size_t i = hash;; i++) {
    struct lx_name_slot* slot = &names->slots[i & (names->capacity - 1)];
    if (!slot->name) return slot;
    if (slot->hash == hash && strncmp(slot->name, name, length) == 0 && !slot->name[length]) return slot;
  }
}

void* lx_names_find(const lx_names* names, const char* name, size_t length) {
  return names->count ? slot_of(names, name, length, fnv1a(name, length))->value : NULL;
}

static void rehash(lx_workspace* work, lx_names* names) {
  const lx_names old = *names;
  names->capacity = old.capacity ? 4 * old.capacity : 64;
  names->slots = LX_NEW(work, struct lx_name_slot, names->capacity);
  for (size_t i = 0; i < old.capacity; i++) {
    const struct lx_name_slot slot = old.slots[i];
    if (slot.name) *slot_of(names, slot.name, strlen(slot.name), slot.hash) = slot;
  }
}

void lx_names_set(lx_workspace* work, lx_names* names, const char* name, void* value) {
  if (2 * names->count >= names->capacity) rehash(work, names);
  const size_t length = strlen(name);
  const uint64_t hash = fnv1a(name, length);
  struct lx_name_slot* slot = slot_of(names, name, length, hash);
  names->count += !slot->name;
  *slot = (struct lx_name_slot){name, value, hash};
}
