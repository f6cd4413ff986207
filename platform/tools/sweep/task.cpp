#include "platform/tools/sweep/task.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <cstring>

#include "platform/support/descriptor.hpp"
#include "platform/support/digest.hpp"
#include "platform/support/output_file.hpp"
#include "platform/support/read_file.hpp"

namespace linxsim {
namespace {

constexpr size_t kMaxOutcomeBytes = 1 << 16;

// What precedes the message in an outcome's file.
std::string heading(const Outcome& outcome, const std::string& stats_path) {
  return fmt::format("{} {}\n", outcome.word(), outcome.is_good() ? file_digest(stats_path) : "-");
}

}  // namespace

const char* Outcome::word() const {
  static constexpr const char* kWords[] = {"pending", "ok", "limit", "failed"};
  return kWords[status];
}

Outcome PointStore::outcome(const Task& task) const {
  try {
    const std::string text = read_file(outcome_path(task), kMaxOutcomeBytes, lx_read_file);
    for (const Outcome::Status status : {Outcome::kFailed, Outcome::kOk, Outcome::kLimit}) {
      const Outcome outcome{status};
      if (text.rfind(outcome.word(), 0) != 0) continue;
      const std::string head = heading(outcome, stats_path(task));
      if (text.rfind(head, 0) == 0) return {outcome.status, text.substr(head.size())};
    }
  } catch (const Error&) {
  }
  return {};
}

void PointStore::record(const Task& task, const Outcome& outcome) const {
  write_file(outcome_path(task),
             heading(outcome, stats_path(task)) + outcome.message.substr(0, kMaxOutcomeBytes / 2));
}

void PointStore::forget(const Task& task) const {
  for (const std::string& path : {outcome_path(task), stats_path(task), log_path(task)}) unlink(path.c_str());
}

std::string file_digest(const std::string& path) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK));
  struct stat status {};
  if (!file || fstat(file.get(), &status) != 0) refuse("{}: cannot read: {}", path, std::strerror(errno));
  if (!S_ISREG(status.st_mode)) refuse("{}: every point reads it, so it must be a regular file", path);
  Digest digest;
  std::string chunk(1 << 16, '\0');
  for (ssize_t size; (size = read(file.get(), chunk.data(), chunk.size())) != 0;) {
    if (size < 0) refuse("{}: cannot read: {}", path, std::strerror(errno));
    digest.add({chunk.data(), static_cast<size_t>(size)});
  }
  return digest.text();
}

std::string stamp_of(const std::vector<std::string>& paths) {
  Digest digest;
  for (const std::string& path : paths) {
    struct stat status {};
    stat(path.c_str(), &status);
    digest.add(status.st_size).add(status.st_mtim.tv_sec).add(status.st_mtim.tv_nsec);
  }
  return digest.text();
}

}  // namespace linxsim
