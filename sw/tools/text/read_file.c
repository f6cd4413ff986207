#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sw/tools/text/text_file.h"

enum { FIRST_CHUNK = 4096, WRITER_WAIT_MS = 2000 };

static bool too_large(const char* path, size_t limit, lx_error* error) {
  const bool whole_mib = limit % (1U << 20) == 0;
  return lx_fail(error, "%s: larger than the limit of %zu %s", path, whole_mib ? limit >> 20 : limit,
                 whole_mib ? "MiB" : "bytes");
}

static bool read_all(int fd, const char* path, size_t expected, size_t limit, lx_contents* contents,
                     lx_error* error) {
  size_t capacity = 0;
  for (;;) {
    if (contents->size == capacity) {
      capacity = capacity ? 2 * capacity : expected + FIRST_CHUNK;
      if (capacity > limit) capacity = limit + 1;
      char* grown = realloc(contents->data, capacity + 1);
      if (!grown) return lx_fail(error, "%s: out of memory", path);
      contents->data = grown;
    }
    const ssize_t got = read(fd, contents->data + contents->size, capacity - contents->size);
    if (got == 0) break;
    if (got > 0) {
      contents->size += (size_t)got;
      if (contents->size > limit) return too_large(path, limit, error);
    } else if (errno != EAGAIN || poll(&(struct pollfd){fd, POLLIN, 0}, 1, -1) < 0) {
      return lx_fail(error, "%s: cannot read: %s", path, strerror(errno));
    }
  }
  contents->data[contents->size] = '\0';
  return true;
}

static bool read_opened(int fd, const char* path, size_t limit, lx_contents* contents, lx_error* error) {
  struct stat status;
  if (fstat(fd, &status) != 0) return lx_fail(error, "%s: cannot read: %s", path, strerror(errno));
  if (S_ISDIR(status.st_mode)) return lx_fail(error, "%s: is a directory, not a file", path);
  const size_t expected = S_ISREG(status.st_mode) ? (size_t)status.st_size : 0;
  if (expected > limit) return too_large(path, limit, error);
  // A pipe reads as empty until its writer has opened it.
  const bool silent =
      S_ISFIFO(status.st_mode) && poll(&(struct pollfd){fd, POLLIN, 0}, 1, WRITER_WAIT_MS) == 0;
  if (!read_all(fd, path, expected, limit, contents, error)) return false;
  if (silent && contents->size == 0) return lx_fail(error, "%s: is a pipe that nothing writes to", path);
  return true;
}

bool lx_read_file(const char* path, size_t limit, lx_contents* contents, lx_error* error) {
  *contents = (lx_contents){0};
  const int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC | O_NOCTTY);
  if (fd < 0) return lx_fail(error, "%s: cannot open: %s", path, strerror(errno));
  const bool ok = read_opened(fd, path, limit, contents, error);
  close(fd);
  if (!ok) lx_contents_free(contents);
  return ok;
}

bool lx_read_text_file(const char* path, size_t limit, lx_contents* contents, lx_error* error) {
  return lx_read_file(path, limit, contents, error) && lx_decode_text(path, contents, error);
}
