#include "sw/tools/compiler/clang.h"

#include <errno.h>
#include <spawn.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sw/tools/compiler/compile.h"

void lx_add_clang_options(lx_workspace* work, lx_clang_options* options, const char* const* added) {
  for (; *added; added++) *LX_PUSH(work, *options) = *added;
}

static void close_file(void* file) { fclose(file); }

// Unlike a pipe this never fills up, and unlike a temporary file it cannot be left behind.
static FILE* memory_file(lx_workspace* work) {
  const int descriptor = memfd_create(LX_CLANG, MFD_CLOEXEC);
  FILE* file = descriptor < 0 ? NULL : fdopen(descriptor, "w+");
  if (!file) LX_REFUSE(work, "%s: cannot run " LX_CLANG ": %s", work->subject, strerror(errno));
  lx_defer(work, close_file, file);
  return file;
}

static FILE* memory_file_of(lx_workspace* work, const char* text) {
  FILE* file = memory_file(work);
  if (fputs(text, file) < 0 || fflush(file) || fseek(file, 0, SEEK_SET)) {
    LX_REFUSE(work, "%s: cannot pass text to " LX_CLANG ": %s", work->subject, strerror(errno));
  }
  return file;
}

static const char* contents_of(lx_workspace* work, FILE* file) {
  const off_t size = lseek(fileno(file), 0, SEEK_END);
  char* text = lx_allocate(work, (size_t)size + 1);
  if (size < 0 || pread(fileno(file), text, (size_t)size, 0) != size) {
    LX_REFUSE(work, "%s: cannot read what " LX_CLANG " wrote", work->subject);
  }
  return text;
}

// A stream that is NULL is inherited.
static bool spawn_and_wait(lx_workspace* work, const char** words, FILE* const streams[3]) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int i = 0; i < 3; i++) {
    if (streams[i]) posix_spawn_file_actions_adddup2(&actions, fileno(streams[i]), i);
  }
  pid_t child = 0;
  const int problem = posix_spawnp(&child, LX_CLANG, &actions, NULL, (char* const*)words, environ);
  posix_spawn_file_actions_destroy(&actions);
  if (problem == ENOENT) {
    LX_REFUSE(work, "%s: compiling C needs Clang 19: install the package " LX_CLANG, work->subject);
  }
  if (problem) LX_REFUSE(work, "%s: cannot run " LX_CLANG ": %s", work->subject, strerror(problem));
  int status = 0;
  while (waitpid(child, &status, 0) < 0) {
    if (errno != EINTR)
      LX_REFUSE(work, "%s: cannot wait for " LX_CLANG ": %s", work->subject, strerror(errno));
  }
  if (WIFSIGNALED(status)) {
    LX_REFUSE(work, "%s: " LX_CLANG " was ended by a signal: %s", work->subject, strsignal(WTERMSIG(status)));
  }
  return WEXITSTATUS(status) == 0;
}

lx_clang_result lx_run_clang(lx_workspace* work, lx_clang_options options, const char* path,
                             const char* text) {
  lx_clang_options words = {0};
  lx_add_clang_options(work, &words, (const char*[]){LX_CLANG, "-fno-crash-diagnostics", NULL});
  if (isatty(STDERR_FILENO)) *LX_PUSH(work, words) = "-fcolor-diagnostics";
  LX_EACH(option, options) * LX_PUSH(work, words) = *option;
  lx_add_clang_options(work, &words, (const char*[]){"-o", "-", path ? path : "-", NULL});
  *LX_PUSH(work, words) = NULL;
  FILE* const streams[] = {path ? NULL : memory_file_of(work, text), memory_file(work), memory_file(work)};
  const bool succeeded = spawn_and_wait(work, words.items, streams);
  return (lx_clang_result){succeeded, contents_of(work, streams[1]), contents_of(work, streams[2])};
}
