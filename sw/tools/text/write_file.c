#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "sw/tools/text/text_file.h"

enum { NAME_ATTEMPTS = 100 };

// /dev/stdout may stand for a regular file, which its opener expects to stay in place.
static bool names_descriptor(const char* path) {
  return strncmp(path, "/dev/std", 8) == 0 || strncmp(path, "/dev/fd/", 8) == 0 ||
         strncmp(path, "/proc/", 6) == 0;
}

static int create_temporary(lx_output* output) {
  const char* slash = strrchr(output->path, '/');
  const int folder_length = slash ? (int)(slash + 1 - output->path) : 0;
  for (unsigned attempt = 0; attempt < NAME_ATTEMPTS; attempt++) {
    char* name = NULL;
    if (asprintf(&name, "%.*s.linxsim-%d-%u.tmp", folder_length, output->path, (int)getpid(), attempt) < 0)
      break;
    const int fd = open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (fd >= 0) {
      output->temporary = name;
      return fd;
    }
    free(name);
    if (errno != EEXIST) break;
  }
  return -1;
}

static int open_descriptor(lx_output* output, const char* path) {
  struct stat status;
  const bool exists = stat(path, &status) == 0;
  const bool direct = exists && (!S_ISREG(status.st_mode) || names_descriptor(path));
  // Writing through a symbolic link replaces its target, not the link.
  output->path = exists && !direct ? realpath(path, NULL) : strdup(path);
  if (!output->path) return -1;
  if (direct) return open(path, O_WRONLY | O_APPEND | O_CLOEXEC | O_NOCTTY);
  if (exists ? access(path, W_OK) != 0 : errno != ENOENT || !*path) return -1;
  const int fd = create_temporary(output);
  if (fd >= 0 && exists) fchmod(fd, status.st_mode & 0777);
  return fd;
}

bool lx_output_open(lx_output* output, const char* path, lx_error* error) {
  *output = (lx_output){0};
  const int fd = open_descriptor(output, path);
  if (fd >= 0) output->stream = fdopen(fd, "w");
  if (output->stream) return true;
  lx_fail(error, "%s: cannot write: %s", path, strerror(errno));
  if (fd >= 0) close(fd);
  lx_output_abandon(output);
  return false;
}

bool lx_output_commit(lx_output* output, lx_error* error) {
  errno = 0;
  bool ok = !ferror(output->stream);
  ok = fclose(output->stream) == 0 && ok;
  output->stream = NULL;
  if (ok && output->temporary) ok = rename(output->temporary, output->path) == 0;
  if (ok) {
    free(output->temporary);
    output->temporary = NULL;
  } else {
    lx_fail(error, "%s: cannot write: %s", output->path, strerror(errno ? errno : EIO));
  }
  lx_output_abandon(output);
  return ok;
}

void lx_output_abandon(lx_output* output) {
  if (output->stream) fclose(output->stream);
  if (output->temporary) unlink(output->temporary);
  free(output->temporary);
  free(output->path);
  *output = (lx_output){0};
}

bool lx_same_file(const char* first, const char* second) {
  struct stat a;
  struct stat b;
  return stat(first, &a) == 0 && stat(second, &b) == 0 && S_ISREG(a.st_mode) && a.st_dev == b.st_dev &&
         a.st_ino == b.st_ino;
}

bool lx_write_file(const char* path, const void* data, size_t size, lx_error* error) {
  lx_output output;
  if (!lx_output_open(&output, path, error)) return false;
  if (size == 0 || fwrite(data, 1, size, output.stream) == size) return lx_output_commit(&output, error);
  lx_fail(error, "%s: cannot write: %s", path, strerror(errno));
  lx_output_abandon(&output);
  return false;
}
