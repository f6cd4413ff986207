#include "platform/tools/sweep/slurm.hpp"

#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstring>
#include <filesystem>
#include <sstream>

#include "platform/support/digest.hpp"
#include "platform/support/interruption.hpp"
#include "platform/support/message.hpp"
#include "platform/support/output_file.hpp"
#include "platform/support/text.hpp"
#include "platform/tools/sweep/batch_file.hpp"
#include "platform/tools/sweep/process.hpp"

namespace linxsim {
namespace {

namespace fs = std::filesystem;
using Words = std::vector<std::string>;

constexpr size_t kMaxElements = 1000;  // under Slurm's default MaxArraySize
// In ticks. The controller is asked ever less often, since it serves a whole cluster.
constexpr unsigned kFirstQuery = 4, kLongestQuery = 120, kGrace = 8;
constexpr useconds_t kTickMicroseconds = 250000;
constexpr unsigned kQueryAttempts = 10;

std::string output_of(const Words& argv) {
  const Finished finished = run_process(argv);
  if (!finished.succeeded) refuse("{} failed: {}", argv.front(), trimmed(finished.output));
  return finished.output;
}

class JobArray {
 public:
  JobArray(Batch batch, const SlurmOptions& options, const OnOutcome& on_outcome)
      : batch_(std::move(batch)),
        options_(options),
        on_outcome_(on_outcome),
        store_(options.sweep_folder),
        folder_(fs::canonical(options.sweep_folder) / "slurm"),
        name_("--name=linxsim-" + Digest().add(folder_.string()).text()) {}

  void run() {
    if (const std::string job = take_over_earlier_job(); !job.empty()) {
      print_status("waiting for Slurm job " + job + ", which an earlier command left running");
      wait();
    }
    if (!batch_.tasks.empty() && !interruption()) {
      print_status("submitted Slurm job " + submit());
      wait();
    }
    if (interruption() == SIGHUP) return;
    if (interruption()) return cancel();
    const Outcome lost{Outcome::kFailed,
                       "its Slurm task ended without a result; see the log in " + folder_.string()};
    for (const Task& task : batch_.tasks) {
      store_.record(task, lost);
      on_outcome_(task, lost);
    }
  }

 private:
  void print_status(const std::string& text) const {
    if (!options_.quiet) print_message("linxsim: {}\n", text);
  }

  // A line for each of this folder's jobs that is queued or running, with its comment and its number.
  Words query() const { return {"squeue", "--noheader", "--all", user_, name_, "--format=%k %F"}; }
  void cancel() const { output_of({"scancel", user_, name_}); }

  std::string take_over_earlier_job() const {
    std::istringstream lines(output_of(query()));
    std::string job;
    for (std::string comment, number; lines >> comment >> number; job = number) {
      if (comment == options_.grid_digest) continue;
      cancel();
      return {};
    }
    return job;
  }

  std::string submit() const {
    const size_t shares = std::min(batch_.tasks.size(), kMaxElements);
    const std::string batch_path = folder_ / (options_.grid_digest + ".batch"),
                      script_path = folder_ / "job.sh";
    fs::create_directories(folder_);
    BatchFile{file_digest(kOwnExecutable), fs::current_path(), options_.sweep_folder, shares, batch_}.write(
        batch_path);
    write_file(script_path, "#!/bin/sh\nexec \"$@\"\n");
    for (const Task& task : batch_.tasks) store_.forget(task);

    Words argv{"sbatch", "--chdir=" + folder_.string(), "--output=%A.log", "--open-mode=append"};
    argv.insert(argv.end(), options_.sbatch_options.begin(), options_.sbatch_options.end());
    const std::string throttle = options_.jobs ? fmt::format("%{}", options_.jobs) : "";
    argv.insert(argv.end(),
                {"--parsable", "--job-name" + name_.substr(name_.find('=')),
                 "--comment=" + options_.grid_digest, fmt::format("--array=0-{}{}", shares - 1, throttle),
                 script_path, fs::read_symlink(kOwnExecutable), "sweep", "--slurm-share", batch_path});
    const std::string output(trimmed(output_of(argv)));
    return output.substr(output.rfind('\n') + 1);  // after any warnings
  }

  void gather() {
    const auto is_done = [this](const Task& task) {
      const Outcome outcome = store_.outcome(task);
      if (outcome.status != Outcome::kPending) on_outcome_(task, outcome);
      return outcome.status != Outcome::kPending;
    };
    batch_.tasks.erase(std::remove_if(batch_.tasks.begin(), batch_.tasks.end(), is_done), batch_.tasks.end());
  }

  // False once there is nothing more to wait for. A larger sweep looks at its files less often.
  bool gather_for(unsigned ticks) {
    const size_t stride = 1 + batch_.tasks.size() / 250;
    for (unsigned tick = 1; tick <= ticks && !batch_.tasks.empty() && !interruption(); ++tick) {
      usleep(kTickMicroseconds);
      if (tick % stride == 0 || tick == ticks) gather();
    }
    return !batch_.tasks.empty() && !interruption();
  }

  void wait() {
    unsigned failures = 0;
    for (unsigned ticks = kFirstQuery; gather_for(ticks);
         ticks = std::min(kLongestQuery, ticks + ticks / 4)) {
      const Finished queue = run_process(query());
      failures = queue.succeeded ? 0 : failures + 1;
      if (failures == kQueryAttempts) {
        refuse("squeue keeps failing: {}; the job goes on, and the same command gathers it",
               trimmed(queue.output));
      }
      if (queue.succeeded && trimmed(queue.output).empty()) break;
    }
    gather_for(kGrace);  // a network file system may show the last results late
  }

  Batch batch_;  // what has no outcome yet
  const SlurmOptions& options_;
  const OnOutcome& on_outcome_;
  const PointStore store_;
  const fs::path folder_;
  const std::string name_, user_ = fmt::format("--user={}", getuid());
};

}  // namespace

void run_on_slurm(Batch batch, const SlurmOptions& options, const OnOutcome& on_outcome) {
  if (!batch.tasks.empty()) JobArray(std::move(batch), options, on_outcome).run();
}

void run_slurm_share(const std::string& batch_path) {
  const char* element = std::getenv("SLURM_ARRAY_TASK_ID");
  const auto first = parse_number(element ? element : "");
  if (!first) refuse("--slurm-share is for the elements of a job array; use --slurm");
  const BatchFile file = BatchFile::read(batch_path);
  if (chdir(file.working_directory.c_str()) != 0)
    refuse("{}: {}", file.working_directory, std::strerror(errno));
  if (file.simulator_digest != file_digest(kOwnExecutable))
    refuse("linxsim has changed since the job was submitted");
  const PointStore store(file.sweep_folder);
  Batch share{{}, file.batch.timeout_seconds};
  for (uint64_t index = *first; index < file.batch.tasks.size(); index += file.shares) {
    const Task& task = file.batch.tasks[index];
    if (!store.outcome(task).is_good()) share.tasks.push_back(task);  // Slurm may run an element again
  }
  run_locally(share, store, 1, [](const Task&, const Outcome&) {});
}

}  // namespace linxsim
