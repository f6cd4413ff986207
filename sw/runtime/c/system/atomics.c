// What the compiler calls for an atomic object that is too large for an instruction. One lock serves all.
#include <stdbool.h>
#include <string.h>
#include <sys/lock.h>

typedef unsigned __int128 wide;

static _LOCK_T lock;

// The names are the compiler's own, so they can be given only as labels.
void load(size_t size, const void* object, void* result) __asm__("__atomic_load");
void store(size_t size, void* object, const void* value) __asm__("__atomic_store");
void exchange(size_t size, void* object, const void* value, void* old) __asm__("__atomic_exchange");
bool compare_exchange(size_t size, void* object, void* expected,
                      const void* value) __asm__("__atomic_compare_exchange");
bool is_lock_free(size_t size, const void* object) __asm__("__atomic_is_lock_free");

void exchange(size_t size, void* object, const void* value, void* old) {
  __lock_acquire(lock);
  for (size_t i = 0; i < size; i++) {  // `value` and `old` may be the same
    const char before = ((char*)object)[i];
    if (value) ((char*)object)[i] = ((const char*)value)[i];
    if (old) ((char*)old)[i] = before;
  }
  __lock_release(lock);
}

void load(size_t size, const void* object, void* result) { exchange(size, (void*)object, NULL, result); }
void store(size_t size, void* object, const void* value) { exchange(size, object, value, NULL); }

bool compare_exchange(size_t size, void* object, void* expected, const void* value) {
  __lock_acquire(lock);
  const bool same = memcmp(object, expected, size) == 0;
  memcpy(same ? object : expected, same ? value : object, size);
  __lock_release(lock);
  return same;
}

bool is_lock_free(size_t size, const void* object) {
  return size <= sizeof(long) && (size & (size - 1)) == 0 && ((size_t)object & (size - 1)) == 0;
}

wide __atomic_load_16(const wide* object) {
  wide value;
  load(sizeof value, object, &value);
  return value;
}

void __atomic_store_16(wide* object, wide value) { store(sizeof value, object, &value); }

bool __atomic_compare_exchange_16(wide* object, wide* expected, wide value) {
  return compare_exchange(sizeof value, object, expected, &value);
}

#define UPDATE(name, result)                              \
  wide __atomic_##name##_16(wide* object, wide operand) { \
    __lock_acquire(lock);                                 \
    const wide old = *object;                             \
    *object = (result);                                   \
    __lock_release(lock);                                 \
    return old;                                           \
  }

UPDATE(exchange, operand)
UPDATE(fetch_add, old + operand)
UPDATE(fetch_sub, old - operand)
UPDATE(fetch_and, (old & operand))
UPDATE(fetch_or, old | operand)
UPDATE(fetch_xor, old ^ operand)
UPDATE(fetch_nand, ~(old& operand))
