#include "sw/tools/driver/encoding.h"

#include <string.h>
#include <sys/stat.h>

#include "sw/tools/as/assemble.h"

typedef struct {
  lx_workspace* work;
  lx_words folders;
  lx_words queue;
  lx_names seen;  // by device and inode
} scanner;

static bool enqueue(scanner* s, const char* path) {
  struct stat status;
  if (stat(path, &status) != 0 || !S_ISREG(status.st_mode)) return false;
  const char* identity = lx_format(s->work, "%ju %ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
  if (lx_names_find(&s->seen, identity, strlen(identity))) return true;
  lx_names_set(s->work, &s->seen, identity, s);
  lx_words_add(s->work, &s->queue, path);
  return true;
}

static void enqueue_header(scanner* s, const char* includer, const char* name) {
  const char* slash = name[0] == '/' ? NULL : strrchr(includer, '/');
  enqueue(s, lx_format(s->work, "%.*s%s", slash ? (int)(slash + 1 - includer) : 0, includer, name));
  LX_EACH(folder, s->folders) enqueue(s, lx_format(s->work, "%s/%s", *folder, name));
}

// It takes no notice of comments and conditions: a header too many does no harm.
static void scan_includes(scanner* s, const char* path, const char* text) {
  static const char directive[] = "include";
  for (const char* at = strchr(text, '#'); at; at = strchr(at, '#')) {
    at += 1 + strspn(at + 1, " \t");
    if (strncmp(at, directive, strlen(directive)) != 0) continue;
    at += strlen(directive);
    at += strspn(at, " \t");
    if (*at == '"' || *at == '<') enqueue_header(s, path, lx_copy(s->work, at + 1, strcspn(at + 1, "\">\n")));
  }
}

// What cannot be read or is no text is left for Clang to report, if it matters.
static void scan_file(scanner* s, const char* path, lx_words* options) {
  lx_contents contents;
  lx_error ignored;
  if (!lx_read_file(path, LX_MAX_SOURCE_BYTES, &contents, &ignored)) return;
  const bool has_zeros = strlen(contents.data) != contents.size;
  if (!lx_decode_text(path, &contents, &ignored)) return;
  lx_workspace_adopt(s->work, contents);
  if (has_zeros) {
    const char* copy = lx_memory_file(s->work, contents.data, contents.size);
    const char* words[] = {"-Xclang", "-remap-file", "-Xclang", lx_format(s->work, "%s;%s", path, copy)};
    lx_words_add_all(s->work, options, words, 4);
  }
  scan_includes(s, path, contents.data);
}

void lx_add_encoding_options(lx_workspace* work, const char* source, lx_words* options) {
  scanner s = {.work = work};
  enqueue(&s, source);
  for (size_t i = 0; i + 1 < options->count; i++) {
    const char* option = options->items[i];
    if (strcmp(option, "-include") == 0) enqueue(&s, options->items[++i]);
    if (strcmp(option, "-I") == 0 || strcmp(option, "-iquote") == 0 || strcmp(option, "-isystem") == 0)
      lx_words_add(work, &s.folders, options->items[++i]);
  }
  for (size_t i = 0; i < s.queue.count; i++) scan_file(&s, s.queue.items[i], options);
}
