// Open files, over Linux's system calls.
#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "system.h"

enum { LINUX_TCGETS = 0x5401 };

static const struct {
  int ours, theirs;
} open_flags[] = {{O_WRONLY, 01},        {O_RDWR, 02},         {O_CREAT, 0100},     {O_EXCL, 0200},
                  {O_TRUNC, 01000},      {O_APPEND, 02000},    {O_NONBLOCK, 04000}, {O_DIRECTORY, 0200000},
                  {O_NOFOLLOW, 0400000}, {O_CLOEXEC, 02000000}};

static int convert_flags(int flags, int to_linux) {
  int result = 0;
  for (size_t i = 0; i < sizeof open_flags / sizeof *open_flags; i++) {
    const int from = to_linux ? open_flags[i].ours : open_flags[i].theirs;
    if (flags & from) result |= to_linux ? open_flags[i].theirs : open_flags[i].ours;
  }
  return result;
}

// newlib declares these two as variadic, and on Linx that decides where every argument is.
int _open(const char* path, int flags, ...) {
  __builtin_va_list rest;
  __builtin_va_start(rest, flags);
  const int mode = flags & O_CREAT ? __builtin_va_arg(rest, int) : 0;
  __builtin_va_end(rest);
  return SYSTEM_CALL(SYS_OPENAT, LINUX_CURRENT_FOLDER, path, convert_flags(flags, 1), mode);
}

int _fcntl(int fd, int command, ...) {
  __builtin_va_list rest;
  __builtin_va_start(rest, command);
  const int argument = __builtin_va_arg(rest, int);
  __builtin_va_end(rest);
  if (command < F_DUPFD || command > F_SETFL) {
    errno = EINVAL;
    return -1;
  }
  const int result =
      SYSTEM_CALL(SYS_FCNTL, fd, command, command == F_SETFL ? convert_flags(argument, 1) : argument);
  return command == F_GETFL && result >= 0 ? convert_flags(result, 0) : result;
}

int fcntl(int fd, int command, ...) __attribute__((alias("_fcntl")));
int _close(int fd) { return SYSTEM_CALL(SYS_CLOSE, fd); }
ssize_t _read(int fd, void* buffer, size_t size) { return SYSTEM_CALL(SYS_READ, fd, buffer, size); }
ssize_t _write(int fd, const void* buffer, size_t size) { return SYSTEM_CALL(SYS_WRITE, fd, buffer, size); }
off_t _lseek(int fd, off_t offset, int whence) { return SYSTEM_CALL(SYS_LSEEK, fd, offset, whence); }
ssize_t pread(int fd, void* buffer, size_t size, off_t at) {
  return SYSTEM_CALL(SYS_PREAD, fd, buffer, size, at);
}
ssize_t pwrite(int fd, const void* buffer, size_t size, off_t at) {
  return SYSTEM_CALL(SYS_PWRITE, fd, buffer, size, at);
}
int getdents(int fd, void* buffer, int size) { return SYSTEM_CALL(SYS_GETDENTS, fd, buffer, size); }
int ftruncate(int fd, off_t size) { return SYSTEM_CALL(SYS_FTRUNCATE, fd, size); }
int fsync(int fd) { return SYSTEM_CALL(SYS_FSYNC, fd); }
int dup(int fd) { return SYSTEM_CALL(SYS_DUP, fd); }

int dup2(int fd, int copy) {
  if (fd != copy) return SYSTEM_CALL(SYS_DUP3, fd, copy);
  return SYSTEM_CALL(SYS_FCNTL, fd, F_GETFD) < 0 ? -1 : copy;
}

int _isatty(int fd) {
  long settings[8];
  return SYSTEM_CALL(SYS_IOCTL, fd, LINUX_TCGETS, settings) == 0;
}

typedef struct {
  unsigned long device, inode;
  unsigned mode, links, user, group;
  unsigned long special_device, unused1;
  long size;
  int block_size, unused2;
  long blocks;
  struct timespec accessed, modified, changed;
  long unused3;
} linux_stat;

static int convert_stat(long result, const linux_stat* from, struct stat* to) {
  if (result < 0) return -1;
  *to = (struct stat){.st_dev = from->device,
                      .st_ino = from->inode,
                      .st_mode = from->mode,
                      .st_nlink = from->links,
                      .st_uid = from->user,
                      .st_gid = from->group,
                      .st_rdev = from->special_device,
                      .st_size = from->size,
                      .st_atim = from->accessed,
                      .st_mtim = from->modified,
                      .st_ctim = from->changed,
                      .st_blksize = from->block_size,
                      .st_blocks = from->blocks};
  return 0;
}

int _fstat(int fd, struct stat* status) {
  linux_stat raw;
  return convert_stat(SYSTEM_CALL(SYS_FSTAT, fd, &raw), &raw, status);
}

int _stat(const char* path, struct stat* status) {
  linux_stat raw;
  return convert_stat(SYSTEM_CALL(SYS_FSTATAT, LINUX_CURRENT_FOLDER, path, &raw), &raw, status);
}
