#include "sw/tools/driver/cache.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <inttypes.h>
#include <pwd.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { OPEN_FOLDERS = 16 };

uint64_t lx_key_add(uint64_t key, const char* text) {
  do {
    key = (key ^ (uint8_t)*text) * 0x9E3779B97F4A7C15;
    key = (key ^ key >> 32) + 1;
  } while (*text++);
  return key;
}

uint64_t lx_key_add_file(lx_workspace* work, uint64_t key, const char* path) {
  struct stat status = {0};
  stat(path, &status);
  return lx_key_add(key, lx_format(work, "%jd %jd", (intmax_t)status.st_size, (intmax_t)status.st_mtime));
}

static _Noreturn void refuse_to_write(lx_workspace* work, const char* path) {
  LX_REFUSE(work, "%s: cannot write to the C library's cache: %s; name another folder in LINXSIM_CACHE_DIR",
            path, strerror(errno));
}

void lx_make_folder(lx_workspace* work, const char* path) {
  for (const char* end = path; *end;) {
    end = strchrnul(end + 1, '/');
    const char* part = lx_copy(work, path, (size_t)(end - path));
    if (access(part, F_OK) != 0 && mkdir(part, 0777) != 0 && errno != EEXIST) refuse_to_write(work, part);
  }
}

static const char* cache_folder(lx_workspace* work) {
  const char* chosen = getenv("LINXSIM_CACHE_DIR");
  if (chosen && *chosen) return chosen;
  const char* caches = getenv("XDG_CACHE_HOME");
  if (caches && *caches == '/') return lx_format(work, "%s/linxsim", caches);
  const char* home = getenv("HOME");
  if (!home || !*home) {
    const struct passwd* user = getpwuid(getuid());
    if (!user) LX_REFUSE(work, "there is no home folder for the C library's cache; set LINXSIM_CACHE_DIR");
    home = user->pw_dir;
  }
  return lx_format(work, "%s/.cache/linxsim", home);
}

static int remove_entry(const char* path, const struct stat* status, int kind, struct FTW* place) {
  (void)status;
  (void)kind;
  (void)place;
  remove(path);
  return 0;
}

static void remove_tree(const char* path) { nftw(path, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS); }

static void unlock(void* fd) {
  if (*(int*)fd >= 0) close(*(int*)fd);
  *(int*)fd = -1;
}

// The kernel releases it however the process ends. A build's helpers inherit it, so that none that outlives a
// killed build works in the folder beside the next one.
static int* take_lock(lx_workspace* work, const char* folder, const char* lock_path) {
  int* fd = LX_NEW(work, int, 1);
  *fd = open(lock_path, O_RDWR | O_CREAT, 0666);
  if (*fd < 0) refuse_to_write(work, lock_path);
  lx_defer(work, unlock, fd);
  // Only a long build is worth a message.
  for (int tenths = 0; tenths < 50; tenths++) {
    if (flock(*fd, LOCK_EX | LOCK_NB) == 0) return fd;
    usleep(100000);
  }
  fprintf(stderr, "linxsim: waiting for another process to build %s\n", folder);
  if (flock(*fd, LOCK_EX) != 0) refuse_to_write(work, lock_path);
  return fd;
}

const char* lx_cached(lx_workspace* work, const char* name, uint64_t key, lx_cache_builder* build) {
  const char* given = cache_folder(work);
  lx_make_folder(work, given);
  char* cache = realpath(given, NULL);
  if (!cache) refuse_to_write(work, given);
  lx_defer(work, free, cache);
  const char* folder = lx_format(work, "%s/%s-%016" PRIx64, cache, name, key);
  if (access(folder, F_OK) == 0) return folder;
  const char* lock_path = lx_format(work, "%s.lock", folder);
  int* lock = take_lock(work, folder, lock_path);
  if (access(folder, F_OK) != 0) {
    const char* scratch = lx_format(work, "%s.partial", folder);
    const char* result = lx_format(work, "%s/result", scratch);
    remove_tree(result);
    lx_make_folder(work, result);
    build(work, scratch, result);
    if (rename(result, folder) != 0) refuse_to_write(work, folder);
    remove_tree(scratch);
  }
  unlink(lock_path);  // safe only with the folder in place, which every later holder then finds
  unlock(lock);
  return folder;
}
