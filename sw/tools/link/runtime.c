#include "sw/tools/link/runtime.h"

#include <string.h>

#include "sw/tools/as/assemble.h"
#include "sw/tools/as/embedded.h"

typedef struct {
  const lx_embedded_file* file;
  bool is_taken;
} member;

// Finds exports without assembling. A line exports its operands if it starts with .globl or .weak, and its
// first operand if it starts with a macro that does so to a parameter.
typedef struct {
  lx_workspace* work;
  lx_runtime* runtime;
  lx_names exporting_macros;
  const char* open_macro;
} scanner;

static size_t next_word(const char** at) {
  *at += strspn(*at, " \t,");
  return strcspn(*at, " \t,#\n");
}

static bool word_is(const char* word, size_t length, const char* expected) {
  return strlen(expected) == length && memcmp(word, expected, length) == 0;
}

static void scan_line(scanner* s, member* owner, const char* at) {
  size_t length = next_word(&at);
  const bool opens_macro = word_is(at, length, ".macro");
  const bool is_weak = word_is(at, length, ".weak");
  const bool is_directive = is_weak || word_is(at, length, ".globl") || word_is(at, length, ".global");
  if (word_is(at, length, ".endm")) s->open_macro = NULL;
  if (!opens_macro && !is_directive && !lx_names_find(&s->exporting_macros, at, length)) return;
  do {
    at += length;
    length = next_word(&at);
    if (length == 0) return;
    if (opens_macro) {
      s->open_macro = lx_copy(s->work, at, length);
    } else if (s->open_macro) {
      if (*at == '\\') lx_names_set(s->work, &s->exporting_macros, s->open_macro, s);
    } else if (owner && !(is_weak && lx_names_find(&s->runtime->members, at, length))) {
      lx_names_set(s->work, &s->runtime->members, lx_copy(s->work, at, length), owner);
    }
  } while (is_directive);
}

static void scan_file(scanner* s, const lx_embedded_file* file, member* owner) {
  for (const char* line = file->text; line; line = strchr(line, '\n')) {
    line += *line == '\n';
    scan_line(s, owner, line);
  }
}

static void build_index(lx_workspace* work, lx_runtime* runtime) {
  scanner s = {.work = work, .runtime = runtime};
  for (const lx_embedded_file* file = lx_runtime_includes; file->name; file++) scan_file(&s, file, NULL);
  for (const lx_embedded_file* file = lx_runtime_sources; file->name; file++) {
    member* added = LX_NEW(work, member, 1);
    added->file = file;
    scan_file(&s, file, added);
  }
  runtime->is_indexed = true;
}

lx_object* lx_runtime_take(lx_workspace* work, lx_runtime* runtime, const char* symbol) {
  if (!runtime->is_indexed) build_index(work, runtime);
  member* found = lx_names_find(&runtime->members, symbol, strlen(symbol));
  if (!found || found->is_taken) return NULL;
  found->is_taken = true;
  return lx_assemble_runtime(work, found->file);
}
