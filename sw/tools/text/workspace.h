// The memory and the way out of one load. Everything allocated lives until the load ends, so a failure deep
// in a parser can unwind in one step with nothing to clean up.
#pragma once

#include <setjmp.h>
#include <stddef.h>
#include <stdint.h>

#include "sw/tools/text/text_file.h"

typedef struct {
  lx_error* error;
  const char* subject;  // the file being worked on, named when memory runs out
  const char* note;     // added to a refusal, if not NULL
  struct lx_cleanup* cleanups;
  char* spare;
  size_t spare_size;
  size_t allocated;
  jmp_buf way_out;
} lx_workspace;

// Runs `task` and frees the workspace. False if the task was refused.
bool lx_with_workspace(void (*task)(lx_workspace*, void*), void* argument, lx_error* error);

// Ends the task with the error that has been set.
_Noreturn void lx_unwind(lx_workspace* work);
#define LX_REFUSE(work, ...) (lx_fail((work)->error, __VA_ARGS__), lx_unwind(work))

// Calls `release` when the task ends, the last registered first.
void lx_defer(lx_workspace* work, void (*release)(void*), void* resource);

// Zeroed memory; never NULL.
void* lx_allocate(lx_workspace* work, size_t size);
#define LX_NEW(work, type, count) ((type*)lx_allocate(work, sizeof(type) * (count)))

// A copy with a NUL after it.
char* lx_copy(lx_workspace* work, const void* bytes, size_t size);
char* lx_format(lx_workspace* work, const char* format, ...) __attribute__((format(printf, 2, 3)));

lx_contents lx_workspace_adopt(lx_workspace* work, lx_contents contents);
lx_contents lx_workspace_read(lx_workspace* work, const char* path, size_t limit);
const char* lx_workspace_decode(lx_workspace* work, const char* name, const void* bytes, size_t size);

// A growing array. LX_PUSH gives a new zeroed item at its end, and may move the others.
#define LX_LIST(type) \
  struct {            \
    type* items;      \
    size_t count;     \
    size_t capacity;  \
  }
#define LX_RESERVE(work, list, extra)                                                   \
  ((list).items = lx_grow(work, (list).items, &(list).capacity, (list).count + (extra), \
                          sizeof(__typeof__(*(list).items))))
#define LX_PUSH(work, list) (LX_RESERVE(work, list, 1), &(list).items[(list).count++])
#define LX_EACH(item, list)                                                                            \
  for (__typeof__(*(list).items)* item = (list).items; (item) && (item) < (list).items + (list).count; \
       (item)++)
void* lx_grow(lx_workspace* work, void* items, size_t* capacity, size_t needed, size_t item_size);

// Bytes, always followed by a NUL once anything has been appended.
typedef LX_LIST(char) lx_buffer;

// Appends zeros if `bytes` is NULL.
void lx_append(lx_workspace* work, lx_buffer* buffer, const void* bytes, size_t size);

// A hash table from names to pointers.
typedef struct {
  struct lx_name_slot* slots;
  size_t count;
  size_t capacity;
} lx_names;

void* lx_names_find(const lx_names* names, const char* name, size_t length);

// `name` must outlive the table.
void lx_names_set(lx_workspace* work, lx_names* names, const char* name, void* value);

static inline uint64_t lx_align_up(uint64_t value, uint64_t alignment) {
  return (value + alignment - 1) & ~(alignment - 1);
}
