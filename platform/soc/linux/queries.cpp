#include "platform/soc/linux/queries.hpp"

#include <algorithm>
#include <array>
#include <cerrno>

#include "platform/soc/linux/abi.hpp"
#include "platform/soc/linux/address_space.hpp"

namespace linxsim::queries {
namespace {

// What the clock read when the run began, in nanoseconds.
uint64_t clock_origin(int clock) {
  enum { kRealTime = 0, kRealTimeCoarse = 5, kRealTimeAlarm = 8, kAtomicTime = 11 };
  require(clock <= kAtomicTime, EINVAL);
  const bool is_calendar =
      clock == kRealTime || clock == kRealTimeCoarse || clock == kRealTimeAlarm || clock == kAtomicTime;
  return is_calendar ? abi::kEpochSeconds * abi::kNanosecondsPerSecond : 0;
}

abi::Time split(uint64_t nanoseconds, uint64_t unit = 1) {
  return {static_cast<int64_t>(nanoseconds / abi::kNanosecondsPerSecond),
          static_cast<int64_t>(nanoseconds % abi::kNanosecondsPerSecond / unit)};
}

void sleep_until(const Call& call, int clock, uint64_t deadline) {
  const uint64_t now = clock_origin(clock) + call.machine.time_ns();
  call.machine.sleep(deadline - std::min(deadline, now));
}

}  // namespace

int64_t clock_gettime(const Call& call) {
  call.store(call.args[1], split(clock_origin(call.integer(0)) + call.machine.time_ns()));
  return 0;
}

int64_t clock_getres(const Call& call) {
  clock_origin(call.integer(0));
  if (call.args[1]) call.store(call.args[1], split(1));
  return 0;
}

int64_t gettimeofday(const Call& call) {
  if (call.args[0]) call.store(call.args[0], split(clock_origin(0) + call.machine.time_ns(), 1000));
  if (call.args[1]) call.store<uint64_t>(call.args[1], 0);
  return 0;
}

int64_t times(const Call& call) {
  constexpr uint64_t kTicksPerSecond = 100;
  const uint64_t ticks = call.machine.time_ns() / (abi::kNanosecondsPerSecond / kTicksPerSecond);
  if (call.args[0]) call.store(call.args[0], std::array<uint64_t, 4>{ticks});
  return static_cast<int64_t>(ticks);
}

int64_t getrusage(const Call& call) {
  constexpr int kChildren = -1;
  const uint64_t used = call.integer(0) == kChildren ? 0 : call.machine.time_ns();
  call.store(call.args[1], std::array<abi::Time, 9>{split(used, 1000)});
  return 0;
}

int64_t nanosleep(const Call& call) {
  call.machine.sleep(call.duration(0));
  return 0;
}

int64_t clock_nanosleep(const Call& call) {
  constexpr int kAbsolute = 1;
  if (call.integer(1) & kAbsolute) {
    sleep_until(call, call.integer(0), call.duration(2));
  } else {
    call.machine.sleep(call.duration(2));
  }
  return 0;
}

// With one thread nobody waits to be woken, and nobody can wake a waiter.
int64_t futex(const Call& call) {
  enum { kWait = 0, kWaitUntil = 9, kOperation = 0x7F, kByRealTime = 0x100 };
  const int operation = call.integer(1) & kOperation;
  if (operation != kWait && operation != kWaitUntil) return 0;
  require(call.load<int32_t>(call.args[0]) == call.integer(2), EAGAIN);
  if (!call.args[3]) {
    call.machine.hang("it waits on a futex that no thread can wake");
  } else if (operation == kWait) {
    call.machine.sleep(call.duration(3));
  } else {
    sleep_until(call, call.integer(1) & kByRealTime ? 0 : 1, call.duration(3));
  }
  return -ETIMEDOUT;
}

int64_t uname(const Call& call) {
  static constexpr char kNames[6][65] = {"Linux", "linxsim", "6.1.0", "#1", "linx64", "(none)"};
  call.store(call.args[0], kNames);
  return 0;
}

int64_t sysinfo(const Call& call) {
  struct {
    uint64_t uptime, loads[3], total_ram, free_ram, shared_ram, buffer_ram, total_swap, free_swap, processes,
        total_high, free_high, unit;
  } info{};
  info.uptime = call.machine.time_ns() / abi::kNanosecondsPerSecond;
  info.total_ram = info.free_ram = AddressSpace::kMappingArea.size;
  info.processes = info.unit = 1;
  call.store(call.args[0], info);
  return 0;
}

int64_t sched_getaffinity(const Call& call) {
  require(call.args[1] >= sizeof(uint64_t), EINVAL);
  call.store<uint64_t>(call.args[2], 1);
  return sizeof(uint64_t);
}

int64_t getresuid(const Call& call) {
  for (int i = 0; i < 3; ++i) call.store<int32_t>(call.args[i], abi::kUserId);
  return 0;
}

int64_t resource_limit(const Call& call, int resource, uint64_t address) {
  enum { kStack = 3, kOpenFiles = 7, kResources = 16 };
  require(resource >= 0 && resource < kResources, EINVAL);
  const uint64_t limit = resource == kStack       ? 8 << 20
                         : resource == kOpenFiles ? Files::kMaxDescriptors
                                                  : UINT64_MAX;
  if (address) call.store(address, std::array{limit, limit});
  return 0;
}

}  // namespace linxsim::queries
