// One point as a process to run, and the files in which its result is kept.
#pragma once

#include <string>
#include <vector>

namespace linxsim {

struct Task {
  std::string key;                     // a digest of everything that decides the result
  std::vector<std::string> arguments;  // of `linxsim run`
  // What the run must have seen for its result to belong to `key`.
  std::string image_digest;  // empty for a checkpoint
  std::vector<std::string> watched_files;
  std::string watched_stamp;
};

struct Outcome {
  enum Status { kPending, kOk, kLimit, kFailed };

  Status status = kPending;
  std::string message{};

  bool is_good() const { return status == kOk || status == kLimit; }
  const char* word() const;
};

// The `points` folder of a sweep. An outcome is written last, so one that exists vouches for its stats file.
class PointStore {
 public:
  explicit PointStore(const std::string& sweep_folder) : folder_(sweep_folder + "/points/") {}

  const std::string& folder() const { return folder_; }
  std::string stats_path(const Task& task) const { return folder_ + task.key + ".json"; }
  std::string log_path(const Task& task) const { return folder_ + task.key + ".log"; }

  // kPending if there is none, or it is damaged.
  Outcome outcome(const Task& task) const;
  void record(const Task& task, const Outcome& outcome) const;
  void forget(const Task& task) const;

 private:
  std::string outcome_path(const Task& task) const { return folder_ + task.key + ".outcome"; }

  std::string folder_;
};

constexpr const char* kOwnExecutable = "/proc/self/exe";

// Of a file's contents. Throws Error.
std::string file_digest(const std::string& path);
// Of the files' sizes and times of change.
std::string stamp_of(const std::vector<std::string>& paths);

}  // namespace linxsim
