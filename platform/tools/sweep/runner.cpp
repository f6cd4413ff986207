#include "platform/tools/sweep/runner.hpp"

#include <fcntl.h>
#include <sched.h>
#include <sys/wait.h>

#include <chrono>
#include <csignal>
#include <cstring>
#include <list>

#include "platform/support/descriptor.hpp"
#include "platform/support/error.hpp"
#include "platform/support/interruption.hpp"
#include "platform/support/text.hpp"
#include "platform/tools/sweep/process.hpp"
#include "platform/tools/sweep/results.hpp"

namespace linxsim {
namespace {

using Clock = std::chrono::steady_clock;

// A run that is refused writes no stats file, and says why in its log.
std::string last_message(const std::string& log_path) {
  constexpr off_t kTailBytes = 2048;
  const Descriptor log(open(log_path.c_str(), O_RDONLY | O_CLOEXEC));
  std::string tail(kTailBytes, '\0');
  const off_t start = std::max<off_t>(0, lseek(log.get(), 0, SEEK_END) - kTailBytes);
  tail.resize(std::max<ssize_t>(0, pread(log.get(), tail.data(), tail.size(), start)));
  constexpr std::string_view kPrefix = "linxsim: ";
  if (const size_t last = tail.rfind(kPrefix); last != tail.npos) tail.erase(0, last + kPrefix.size());
  return std::string(trimmed(tail));
}

Outcome outcome_of(const Task& task, const PointStore& store, int wait_status) {
  if (WIFSIGNALED(wait_status)) {
    return {Outcome::kFailed, "the simulator was killed by " + describe_signal(WTERMSIG(wait_status))};
  }
  const std::optional<RunEnd> end = read_run_end(store.stats_path(task));
  if (!end) return {Outcome::kFailed, last_message(store.log_path(task))};
  if ((!task.image_digest.empty() && end->image_digest != task.image_digest) ||
      stamp_of(task.watched_files) != task.watched_stamp) {
    store.forget(task);
    return {Outcome::kFailed, "the program or an input changed during the sweep"};
  }
  if (end->reason == "max_instructions" || end->reason == "max_cycles")
    return {Outcome::kLimit, end->message};
  if (end->reason != "exit") return {Outcome::kFailed, std::string(trimmed(end->message))};
  if (WEXITSTATUS(wait_status) == 0) return {Outcome::kOk};
  return {Outcome::kFailed, fmt::format("the guest exited with code {}", WEXITSTATUS(wait_status))};
}

class Child {
 public:
  Child(const Task& task, const PointStore& store) : task_(task), store_(store) {
    store.forget(task);
    const Descriptor log(open(store.log_path(task).c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666));
    if (!log) refuse("{}: cannot write: {}", store.log_path(task), std::strerror(errno));
    std::vector<std::string> argv{"linxsim", "run", "--stats", store.stats_path(task)};
    argv.insert(argv.end(), task.arguments.begin(), task.arguments.end());
    pid_ = start_process(kOwnExecutable, argv, log.get());
  }
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;
  ~Child() {
    if (pid_) stop();
  }

  const Task& task() const { return task_; }

  // kPending while it runs.
  Outcome poll(uint64_t timeout_seconds) {
    if (int status = 0; waitpid(pid_, &status, WNOHANG) == pid_) {
      pid_ = 0;
      return outcome_of(task_, store_, status);
    }
    const double seconds = std::chrono::duration<double>(Clock::now() - began_).count();
    if (timeout_seconds == 0 || seconds < static_cast<double>(timeout_seconds)) return {};
    stop();
    return {Outcome::kFailed, fmt::format("timed out after {} s", timeout_seconds)};
  }

 private:
  void stop() {
    kill(pid_, SIGKILL);
    while (waitpid(pid_, nullptr, 0) < 0 && errno == EINTR) {
    }
    pid_ = 0;
  }

  const Task& task_;
  const PointStore& store_;
  const Clock::time_point began_ = Clock::now();
  pid_t pid_ = 0;
};

}  // namespace

void run_locally(const Batch& batch, const PointStore& store, size_t jobs, const OnOutcome& on_outcome) {
  constexpr useconds_t kPollMicroseconds = 2000;
  std::list<Child> children;
  for (size_t next = 0; (next < batch.tasks.size() || !children.empty()) && !interruption();) {
    while (next < batch.tasks.size() && children.size() < jobs)
      children.emplace_back(batch.tasks[next++], store);
    usleep(kPollMicroseconds);
    children.remove_if([&](Child& child) {
      const Outcome outcome = child.poll(batch.timeout_seconds);
      if (outcome.status == Outcome::kPending) return false;
      // Ctrl-C reaches the children too, which is no failure of theirs.
      if (outcome.is_good() || !interruption()) {
        store.record(child.task(), outcome);
        on_outcome(child.task(), outcome);
      }
      return true;
    });
  }
}

size_t available_cores() {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
  return std::max(1L, sysconf(_SC_NPROCESSORS_ONLN));
}

}  // namespace linxsim
