#ifndef _MACHTIME_H_
#define _MACHTIME_H_

#define _CLOCKS_PER_SEC_ 1000000

// C11 has these, and newlib does not.
#define TIME_UTC 1
struct timespec;
int timespec_get(struct timespec*, int);

#endif
