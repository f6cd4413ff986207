// Time, over Linux's system calls.
#include <sys/time.h>
#include <sys/times.h>
#include <time.h>

#include "system.h"

static int linux_clock(clockid_t clock) {
  if (clock == CLOCK_REALTIME) return 0;
  if (clock == CLOCK_MONOTONIC) return 1;
  return clock == CLOCK_PROCESS_CPUTIME_ID ? 2 : 100;  // Linux has no clock 100, and says so
}

int clock_gettime(clockid_t clock, struct timespec* time) {
  return SYSTEM_CALL(SYS_CLOCK_GETTIME, linux_clock(clock), time);
}

int clock_getres(clockid_t clock, struct timespec* step) {
  return SYSTEM_CALL(SYS_CLOCK_GETRES, linux_clock(clock), step);
}

int timespec_get(struct timespec* time, int base) {
  return base == TIME_UTC && clock_gettime(CLOCK_REALTIME, time) == 0 ? base : 0;
}

int nanosleep(const struct timespec* length, struct timespec* left) {
  return SYSTEM_CALL(SYS_NANOSLEEP, length, left);
}

int _gettimeofday(struct timeval* time, void* zone) {
  struct timespec now;
  if (clock_gettime(CLOCK_REALTIME, &now) != 0) return -1;
  if (time) *time = (struct timeval){now.tv_sec, now.tv_nsec / 1000};
  if (zone) *(struct timezone*)zone = (struct timezone){0};
  return 0;
}

clock_t _times(struct tms* used) {
  struct timespec now;
  if (clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now) != 0) return (clock_t)-1;
  const clock_t ticks = now.tv_sec * CLOCKS_PER_SEC + now.tv_nsec / (1000000000 / CLOCKS_PER_SEC);
  if (used) *used = (struct tms){.tms_utime = ticks};
  return ticks;
}
