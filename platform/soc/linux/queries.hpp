// The system calls that keep no state: clocks, sleeping, and questions about the machine.
#pragma once

#include "platform/soc/linux/machine.hpp"

namespace linxsim::queries {

int64_t clock_gettime(const Call& call);
int64_t clock_getres(const Call& call);
int64_t gettimeofday(const Call& call);
int64_t times(const Call& call);
int64_t getrusage(const Call& call);
int64_t nanosleep(const Call& call);
int64_t clock_nanosleep(const Call& call);
int64_t futex(const Call& call);
int64_t uname(const Call& call);
int64_t sysinfo(const Call& call);
int64_t sched_getaffinity(const Call& call);
int64_t getresuid(const Call& call);
int64_t resource_limit(const Call& call, int resource, uint64_t address);

}  // namespace linxsim::queries
