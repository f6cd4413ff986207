// <sys/config.h> includes this first, so every header sees the configuration.
#include <newlib.h>

#define __IEEE_LITTLE_ENDIAN
#define __OBSOLETE_MATH 0
