#include "sw/tools/text/workspace.h"

#include <malloc.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

enum { MEMORY_LIMIT = 1 << 30, ALIGNMENT = 16 };

// Under AddressSanitizer each allocation is its own block, so that overruns show.
#ifndef __has_feature
#define __has_feature(feature) 0
#endif
#if defined(__SANITIZE_ADDRESS__) || __has_feature(address_sanitizer)
enum { CHUNK_SIZE = 0 };
#else
enum { CHUNK_SIZE = 64 << 10 };
#endif

struct lx_cleanup {
  void (*release)(void*);
  void* resource;
  struct lx_cleanup* next;
};

static bool run_task(lx_workspace* work, void (*task)(lx_workspace*, void*), void* argument) {
  if (setjmp(work->way_out)) return false;
  task(work, argument);
  return true;
}

bool lx_with_workspace(void (*task)(lx_workspace*, void*), void* argument, lx_error* error) {
  lx_workspace work = {.error = error, .subject = "program"};
  const bool ok = run_task(&work, task, argument);
  while (work.cleanups) {
    struct lx_cleanup* cleanup = work.cleanups;
    work.cleanups = cleanup->next;
    cleanup->release(cleanup->resource);
    free(cleanup);
  }
  return ok;
}

void lx_unwind(lx_workspace* work) {
  if (work->note) lx_error_append(work->error, "\n  (%s)", work->note);
  longjmp(work->way_out, 1);
}

void lx_defer(lx_workspace* work, void (*release)(void*), void* resource) {
  struct lx_cleanup* cleanup = resource ? malloc(sizeof *cleanup) : NULL;
  if (!cleanup) {
    if (resource) release(resource);
    LX_REFUSE(work, "%s: out of memory", work->subject);
  }
  *cleanup = (struct lx_cleanup){release, resource, work->cleanups};
  work->cleanups = cleanup;
}

static void charge(lx_workspace* work, size_t size) {
  if (size > MEMORY_LIMIT - work->allocated) {
    LX_REFUSE(work, "%s: loading needs more than the limit of %d MiB", work->subject, MEMORY_LIMIT >> 20);
  }
  work->allocated += size;
}

static void* new_block(lx_workspace* work, size_t size) {
  charge(work, size);
  void* block = calloc(1, size ? size : 1);
  lx_defer(work, free, block);
  return block;
}

void* lx_allocate(lx_workspace* work, size_t size) {
  if (size == 0 || size > CHUNK_SIZE / 4) return size || !work->spare ? new_block(work, size) : work->spare;
  size = lx_align_up(size, ALIGNMENT);
  if (size > work->spare_size) {
    work->spare = new_block(work, CHUNK_SIZE);
    work->spare_size = CHUNK_SIZE;
  }
  work->spare_size -= size;
  return work->spare + work->spare_size;
}

char* lx_copy(lx_workspace* work, const void* bytes, size_t size) {
  char* copy = lx_allocate(work, size + 1);
  if (size) memcpy(copy, bytes, size);
  return copy;
}

char* lx_format(lx_workspace* work, const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
  va_end(arguments);
  char* text = lx_allocate(work, size);
  va_start(arguments, format);
  vsnprintf(text, size, format, arguments);
  va_end(arguments);
  return text;
}

lx_contents lx_workspace_adopt(lx_workspace* work, lx_contents contents) {
  lx_defer(work, free, contents.data);
  charge(work, malloc_usable_size(contents.data));
  return contents;
}

lx_contents lx_workspace_read(lx_workspace* work, const char* path, size_t limit) {
  lx_contents contents;
  if (!lx_read_file(path, limit, &contents, work->error)) lx_unwind(work);
  return lx_workspace_adopt(work, contents);
}

const char* lx_workspace_decode(lx_workspace* work, const char* name, const void* bytes, size_t size) {
  lx_contents text = {calloc(1, size + 1), size};
  if (!text.data) LX_REFUSE(work, "%s: out of memory", name);
  if (size) memcpy(text.data, bytes, size);
  if (!lx_decode_text(name, &text, work->error)) lx_unwind(work);
  return lx_workspace_adopt(work, text).data;
}

void* lx_grow(lx_workspace* work, void* items, size_t* capacity, size_t needed, size_t item_size) {
  if (needed <= *capacity) return items;
  const size_t grown = needed + *capacity + 4;
  void* moved = lx_allocate(work, grown * item_size);
  if (*capacity) memcpy(moved, items, *capacity * item_size);
  *capacity = grown;
  return moved;
}

void lx_append(lx_workspace* work, lx_buffer* buffer, const void* bytes, size_t size) {
  LX_RESERVE(work, *buffer, size + 1);
  if (bytes) {
    memcpy(buffer->items + buffer->count, bytes, size);
  } else {
    memset(buffer->items + buffer->count, 0, size);
  }
  buffer->count += size;
  buffer->items[buffer->count] = '\0';
}
