#include "platform/soc/linux/process.hpp"

#include <cerrno>
#include <csignal>

#include "platform/soc/linux/queries.hpp"

namespace linxsim {
namespace {

constexpr int kLastSignal = 64;

constexpr uint64_t bit(int signal) { return uint64_t{1} << (signal - 1); }

}  // namespace

Process::Process(const std::string& host_directory, uint64_t break_start, std::vector<AddressRange> occupied,
                 std::vector<AddressRange> devices)
    : files_(host_directory), address_space_(files_, break_start, std::move(occupied), std::move(devices)) {}

int64_t Process::serve(uint64_t number, const Call& call) {
  try {
    return dispatch(number, call);
  } catch (const CallError& error) {
    return -error.number;
  }
}

// The numbers are those of Linux's include/uapi/asm-generic/unistd.h.
int64_t Process::dispatch(uint64_t number, const Call& call) {
  switch (number) {
    case 17: return files_.getcwd(call);
    case 23: return files_.dup(call);
    case 24: return files_.dup3(call);
    case 25: return files_.fcntl(call);
    case 29: return files_.ioctl(call);
    case 34: return files_.mkdirat(call);
    case 35: return files_.unlinkat(call);
    case 38: return files_.renameat(call);
    case 45: return files_.truncate(call);
    case 46: return files_.ftruncate(call);
    case 48:
    case 439: return files_.faccessat(call);
    case 49: return files_.chdir(call);
    case 50: return files_.fchdir(call);
    case 56: return files_.openat(call);
    case 57: return files_.close(call);
    case 61: return files_.getdents(call);
    case 62: return files_.lseek(call);
    case 63: return files_.read(call);
    case 64: return files_.write(call);
    case 65: return files_.readv(call);
    case 66: return files_.writev(call);
    case 67: return files_.pread(call);
    case 68: return files_.pwrite(call);
    case 69: return files_.preadv(call);
    case 70: return files_.pwritev(call);
    case 73: return files_.ppoll(call);
    case 78: return files_.readlinkat(call);
    case 79: return files_.newfstatat(call);
    case 80: return files_.fstat(call);
    case 32:  // flock
    case 82:
    case 83: return files_.fsync(call);
    case 166: return files_.umask(call);
    case 276: return files_.renameat2(call);
    case 278: return files_.getrandom(call);
    case 291: return files_.statx(call);

    case 214: return address_space_.brk(call);
    case 215: return address_space_.munmap(call);
    case 216: return address_space_.mremap(call);
    case 222: return address_space_.mmap(call);
    case 226: return address_space_.mprotect(call);
    case 227: return address_space_.msync(call);
    case 233: return address_space_.madvise(call);

    case 98: return queries::futex(call);
    case 101: return queries::nanosleep(call);
    case 113: return queries::clock_gettime(call);
    case 114: return queries::clock_getres(call);
    case 115: return queries::clock_nanosleep(call);
    case 123: return queries::sched_getaffinity(call);
    case 148:
    case 150: return queries::getresuid(call);
    case 153: return queries::times(call);
    case 160: return queries::uname(call);
    case 163: return queries::resource_limit(call, call.integer(0), call.args[1]);  // getrlimit
    case 261: return queries::resource_limit(call, call.integer(1), call.args[3]);  // prlimit64
    case 165: return queries::getrusage(call);
    case 169: return queries::gettimeofday(call);
    case 179: return queries::sysinfo(call);

    case 93:
    case 94: return exit(call);
    case 129:                                                        // kill
    case 130: return raise(call, call.integer(0), call.integer(1));  // tkill
    case 131: return raise(call, call.integer(1), call.integer(2));  // tgkill
    case 134: return sigaction(call);
    case 135: return sigprocmask(call);

    case 96:                           // set_tid_address
    case 155:                          // getpgid
    case 172:                          // getpid
    case 178: return abi::kProcessId;  // gettid
    case 173: return 1;                // getppid
    case 174:                          // getuid
    case 175:                          // geteuid
    case 176:                          // getgid
    case 177: return abi::kUserId;     // getegid
    case 142: return -EPERM;           // reboot
    case 260: return -ECHILD;          // wait4
    case 81:                           // sync
    case 99:                           // set_robust_list
    case 122:                          // sched_setaffinity
    case 124:                          // sched_yield
    case 132:                          // sigaltstack
    case 158:                          // getgroups
    case 164:                          // setrlimit
    case 228:                          // mlock
    case 229:                          // munlock
    case 283: return 0;                // membarrier
    default: break;
  }
  constexpr size_t kMostReported = 16;
  if (unknown_calls_.size() < kMostReported) unknown_calls_.insert(number);
  return -ENOSYS;
}

int64_t Process::exit(const Call& call) {
  call.machine.exit(static_cast<uint32_t>(call.args[0]));
  address_space_.write_back(call.machine, {0, UINT64_MAX});
  return static_cast<int64_t>(call.args[0]);
}

int64_t Process::sigaction(const Call& call) {
  const int signal = call.integer(0);
  require(signal >= 1 && signal <= kLastSignal, EINVAL);
  require(!call.args[1] || (signal != SIGKILL && signal != SIGSTOP), EINVAL);
  const Signals::Action old = signals_.actions[signal];
  if (call.args[1]) signals_.actions[signal] = call.load<Signals::Action>(call.args[1]);
  if (call.args[2]) call.store(call.args[2], old);
  return 0;
}

int64_t Process::sigprocmask(const Call& call) {
  enum { kBlock, kUnblock, kSet };
  const uint64_t old = signals_.blocked;
  if (call.args[1]) {
    const int how = call.integer(0);
    require(how >= kBlock && how <= kSet, EINVAL);
    const auto set = call.load<uint64_t>(call.args[1]);
    signals_.blocked = (how == kBlock ? old | set : how == kUnblock ? old & ~set : set) & ~bit(SIGKILL);
  }
  if (call.args[2]) call.store(call.args[2], old);
  deliver_signals(call);
  return 0;
}

int64_t Process::raise(const Call& call, int target, int signal) {
  require(signal >= 0 && signal <= kLastSignal, EINVAL);
  require(target == abi::kProcessId || target == 0, ESRCH);
  if (signal) signals_.pending |= bit(signal);
  deliver_signals(call);
  return 0;
}

// A signal with the default action ends the process, unless that action is harmless. Handlers never run.
void Process::deliver_signals(const Call& call) {
  constexpr uint64_t kHarmless = bit(SIGCHLD) | bit(SIGCONT) | bit(SIGURG) | bit(SIGWINCH);
  const uint64_t due = signals_.pending & ~signals_.blocked & ~kHarmless;
  signals_.pending &= signals_.blocked;
  for (int signal = 1; signal <= kLastSignal; ++signal) {
    if ((due & bit(signal)) && signals_.actions[signal][0] == 0) return call.machine.kill(signal);
  }
}

}  // namespace linxsim
