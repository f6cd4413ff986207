// Files by name, over Linux's system calls.
#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#include "system.h"

enum { HERE = LINUX_CURRENT_FOLDER, LINUX_REMOVE_FOLDER = 0x200 };

// newlib's remove calls only this, and must remove an empty folder too.
int _unlink(const char* path) {
  if (SYSTEM_CALL(SYS_UNLINKAT, HERE, path) == 0) return 0;
  return errno == EISDIR ? rmdir(path) : -1;
}

int _rename(const char* from, const char* to) { return SYSTEM_CALL(SYS_RENAMEAT, HERE, from, HERE, to); }
int _mkdir(const char* path, mode_t mode) { return SYSTEM_CALL(SYS_MKDIRAT, HERE, path, mode); }
int mkdir(const char* path, mode_t mode) { return _mkdir(path, mode); }
int rmdir(const char* path) { return SYSTEM_CALL(SYS_UNLINKAT, HERE, path, LINUX_REMOVE_FOLDER); }
int access(const char* path, int mode) { return SYSTEM_CALL(SYS_FACCESSAT, HERE, path, mode); }
int truncate(const char* path, off_t size) { return SYSTEM_CALL(SYS_TRUNCATE, path, size); }
int chdir(const char* path) { return SYSTEM_CALL(SYS_CHDIR, path); }
char* getcwd(char* buffer, size_t size) { return SYSTEM_CALL(SYS_GETCWD, buffer, size) < 0 ? NULL : buffer; }

int _link(const char* from, const char* to) {
  (void)from;
  (void)to;
  errno = ENOSYS;
  return -1;
}
