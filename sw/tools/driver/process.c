#include "sw/tools/driver/process.h"

#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <signal.h>
#include <spawn.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "sw/tools/elf/object.h"

void lx_words_add(lx_workspace* work, lx_words* words, const char* word) { *LX_PUSH(work, *words) = word; }

void lx_words_add_all(lx_workspace* work, lx_words* words, const char* const* more, size_t count) {
  for (size_t i = 0; i < count; i++) lx_words_add(work, words, more[i]);
}

static void close_descriptor(void* fd) { close(*(int*)fd); }

const char* lx_memory_file(lx_workspace* work, const void* bytes, size_t size) {
  int* fd = LX_NEW(work, int, 1);
  *fd = memfd_create("linxsim", 0);
  if (*fd < 0) LX_REFUSE(work, "cannot make a temporary file: %s", strerror(errno));
  lx_defer(work, close_descriptor, fd);
  const char* path = lx_format(work, "/proc/self/fd/%d", *fd);
  if (size && !lx_write_file(path, bytes, size, work->error)) lx_unwind(work);
  return path;
}

// Its status, as waitpid gives it.
static int wait_for(pid_t child) {
  int status = -1;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
  return status;
}

bool lx_run_command(lx_workspace* work, lx_words command, const char* folder, lx_contents* output) {
  const char* capture = output ? lx_memory_file(work, NULL, 0) : NULL;
  lx_words_add(work, &command, NULL);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  if (capture) posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, capture, O_WRONLY, 0);
  if (folder) posix_spawn_file_actions_addchdir_np(&actions, folder);
  fflush(stdout);
  pid_t child = 0;
  const int problem = posix_spawnp(&child, command.items[0], &actions, NULL, (char**)command.items, environ);
  posix_spawn_file_actions_destroy(&actions);
  if (problem) LX_REFUSE(work, "cannot run %s: %s", command.items[0], strerror(problem));
  if (wait_for(child) != 0) return false;
  if (output) *output = lx_workspace_read(work, capture, LX_MAX_FILE_BYTES);
  return true;
}

// In memory that the workers share.
typedef struct {
  atomic_size_t next, done;
  atomic_bool has_failed;
  lx_error error;
} queue;

typedef struct {
  void (*task)(lx_workspace*, const void*, size_t);
  const void* argument;
  size_t index;
} turn;

static void take_turn(lx_workspace* work, void* argument) {
  const turn* mine = argument;
  mine->task(work, mine->argument, mine->index);
}

static _Noreturn void be_worker(queue* shared, size_t count, turn mine) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  signal(SIGINT, SIG_DFL);
  signal(SIGTERM, SIG_DFL);
  lx_error error;
  while (!shared->has_failed && (mine.index = shared->next++) < count) {
    if (lx_with_workspace(take_turn, &mine, &error)) {
      shared->done++;
    } else if (!atomic_exchange(&shared->has_failed, true)) {
      shared->error = error;
    }
  }
  _exit(0);
}

static void unmap_queue(void* shared) { munmap(shared, sizeof(queue)); }

void lx_run_in_parallel(lx_workspace* work, size_t count, void (*task)(lx_workspace*, const void*, size_t),
                        const void* argument) {
  queue* shared = mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (shared == MAP_FAILED) LX_REFUSE(work, "out of memory");
  lx_defer(work, unmap_queue, shared);
  cpu_set_t cores;
  size_t worker_count = sched_getaffinity(0, sizeof cores, &cores) == 0 ? (size_t)CPU_COUNT(&cores) : 1;
  if (worker_count > count) worker_count = count;
  pid_t* workers = LX_NEW(work, pid_t, worker_count + 1);
  fflush(NULL);
  for (size_t i = 0; i < worker_count; i++) {
    workers[i] = fork();
    if (workers[i] == 0) be_worker(shared, count, (turn){task, argument, 0});
  }
  for (size_t i = 0; i < worker_count; i++) {
    if (workers[i] > 0) wait_for(workers[i]);
  }
  if (shared->has_failed) LX_REFUSE(work, "%s", shared->error.text);
  if (shared->done != count) LX_REFUSE(work, "a compiling process was killed, or could not be started");
}
