// What newlib's readdir works with. An entry is as Linux's getdents64 gives it.
#ifndef _SYS_DIRENT_H
#define _SYS_DIRENT_H

#include <sys/types.h>

struct dirent {
  unsigned long d_ino;
  long d_off;
  unsigned short d_reclen;
  unsigned char d_type;
  char d_name[256];
};

#define DT_UNKNOWN 0
#define DT_DIR 4
#define DT_REG 8
#define DT_LNK 10

typedef struct {
  int dd_fd, dd_loc, dd_size, dd_len;
  char* dd_buf;
  long dd_seek;
} DIR;

#define __dirfd(dir) ((dir)->dd_fd)

#endif
