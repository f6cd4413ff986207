#include "sw/tools/driver/library.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "sw/tools/as/embedded.h"
#include "sw/tools/driver/cache.h"
#include "sw/tools/driver/translate.h"

static const char* newlib_archive(lx_workspace* work) {
  const char* chosen = getenv("LINXSIM_NEWLIB_SOURCE");
  const char* given = chosen && *chosen ? chosen : "/usr/src/newlib/newlib-3.3.0.tar.xz";
  char* path = realpath(given, NULL);
  if (!path) {
    LX_REFUSE(work,
              "%s is missing, and the C library is built from it; install the Debian package newlib-source",
              given);
  }
  lx_defer(work, free, path);
  return path;
}

static bool starts_with(const char* text, const char* start) {
  return strncmp(text, start, strlen(start)) == 0;
}

// Of the files of sw/runtime/c whose paths start with `start`.
static uint64_t add_sources_to_key(uint64_t key, const char* start) {
  for (const lx_embedded_file* file = lx_c_runtime_files; file->name; file++) {
    if (starts_with(file->name, start)) key = lx_key_add(lx_key_add(key, file->name), file->text);
  }
  return key;
}

static void write_sources(lx_workspace* work, const char* folder, const char* start) {
  for (const lx_embedded_file* file = lx_c_runtime_files; file->name; file++) {
    if (!starts_with(file->name, start)) continue;
    const char* path = lx_format(work, "%s/%s", folder, file->name);
    lx_make_folder(work, lx_copy(work, path, (size_t)(strrchr(path, '/') - path)));
    if (!lx_write_file(path, file->text, strlen(file->text), work->error)) lx_unwind(work);
  }
}

static uint64_t key_of_compiled(lx_workspace* work, const char* start) {
  uint64_t key = lx_key_add_file(work, lx_key_add(0, lx_toolchain_digest), lx_clang_path(work));
  return add_sources_to_key(lx_key_add_file(work, key, newlib_archive(work)), start);
}

static char* run_script(lx_workspace* work, const char* scratch, const char* script) {
  write_sources(work, scratch, "library/");
  lx_words command = {0};
  lx_words_add_all(work, &command, (const char*[]){"bash", script, newlib_archive(work)}, 3);
  lx_contents output;
  if (!lx_run_command(work, command, scratch, &output))
    LX_REFUSE(work, "%s: cannot unpack the C library's sources here", scratch);
  return output.data;
}

static void build_headers(lx_workspace* work, const char* scratch, const char* result) {
  run_script(work, scratch, "library/headers.sh");
  write_sources(work, scratch, "include/");
  if (rename(lx_format(work, "%s/include", scratch), result) != 0)
    LX_REFUSE(work, "%s: cannot write", result);
}

const char* lx_c_headers(lx_workspace* work) {
  const uint64_t key = add_sources_to_key(lx_key_add_file(work, 0, newlib_archive(work)), "library/");
  return lx_cached(work, "include", add_sources_to_key(key, "include/"), build_headers);
}

void lx_add_header_options(lx_workspace* work, lx_words* options) {
  lx_words_add_all(work, options, (const char*[]){"-D__STDC_NO_THREADS__", "-idirafter", lx_c_headers(work)},
                   3);
}

// Paths are relative to the scratch folder, so that the library is the same wherever it is built.
typedef struct {
  const char* object;
  const char* source;
  lx_words options;
} member;

typedef struct {
  const char* scratch;
  LX_LIST(member) members;
} archive_plan;

// Its symbols are weak, so that a program may define any function of the library itself.
static void build_member(lx_workspace* work, const void* argument, size_t index) {
  const archive_plan* plan = argument;
  const member* part = &plan->members.items[index];
  if (chdir(plan->scratch) != 0) LX_REFUSE(work, "%s: the folder has gone", plan->scratch);
  if (access(part->object, F_OK) == 0) return;
  const lx_translation how = {.clang_options = part->options, .defines_weakly = true};
  const lx_contents file = lx_source_to_elf(work, &how, lx_source_named(work, part->source));
  if (!lx_write_file(part->object, file.data, file.size, work->error)) lx_unwind(work);
}

static void build_archive(lx_workspace* work, const archive_plan* plan, const char* path) {
  lx_run_in_parallel(work, plan->members.count, build_member, plan);
  lx_words command = {0};
  lx_words_add_all(work, &command, (const char*[]){"ar", "qcSD", path}, 3);
  LX_EACH(part, plan->members) lx_words_add(work, &command, part->object);
  if (!lx_run_command(work, command, plan->scratch, NULL)) LX_REFUSE(work, "%s: ar cannot write it", path);
}

static void build_library(lx_workspace* work, const char* scratch, const char* result) {
  fprintf(stderr, "linxsim: building the C library, which takes about a minute, once\n");
  char* lines = run_script(work, scratch, "library/members.sh");
  archive_plan plan = {.scratch = scratch};
  for (char* line = NULL; (line = strsep(&lines, "\n")) && *line;) {
    member* part = LX_PUSH(work, plan.members);
    part->object = lx_format(work, "%s.o", strsep(&line, " "));
    part->source = strsep(&line, " ");
    while (line) lx_words_add(work, &part->options, strsep(&line, " "));
  }
  build_archive(work, &plan, lx_format(work, "%s/libc.a", result));
}

const char* lx_c_library(lx_workspace* work) {
  const char* chosen = getenv("LINXSIM_C_LIBRARY");
  if (chosen && *chosen) return chosen;
  return lx_format(work, "%s/libc.a",
                   lx_cached(work, "libc", key_of_compiled(work, "library/"), build_library));
}

static void build_system_library(lx_workspace* work, const char* scratch, const char* result) {
  write_sources(work, scratch, "system/");
  lx_words options = {0};
  lx_words_add_all(work, &options, (const char*[]){"-O2", "-Wall", "-Wextra", "-D_DEFAULT_SOURCE"}, 4);
  lx_add_header_options(work, &options);
  archive_plan plan = {.scratch = scratch};
  for (const lx_embedded_file* file = lx_c_runtime_files; file->name; file++) {
    if (!starts_with(file->name, "system/") || lx_source_named(work, file->name).language == LX_HEADER)
      continue;
    const char* stem = lx_copy(work, file->name, (size_t)(strrchr(file->name, '.') - file->name));
    *LX_PUSH(work, plan.members) = (member){lx_format(work, "%s.o", stem), file->name, options};
  }
  build_archive(work, &plan, lx_format(work, "%s/libsystem.a", result));
}

const char* lx_c_system_library(lx_workspace* work) {
  return lx_format(work, "%s/libsystem.a",
                   lx_cached(work, "system", key_of_compiled(work, ""), build_system_library));
}
