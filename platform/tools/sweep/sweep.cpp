#include "platform/tools/sweep/sweep.hpp"

#include <fcntl.h>
#include <sys/file.h>

#include <chrono>
#include <cstring>
#include <filesystem>
#include <map>

#include "platform/support/descriptor.hpp"
#include "platform/support/digest.hpp"
#include "platform/support/error.hpp"
#include "platform/support/interruption.hpp"
#include "platform/support/message.hpp"
#include "platform/tools/session/run_options.hpp"
#include "platform/tools/sweep/results.hpp"
#include "platform/tools/sweep/slurm.hpp"

namespace linxsim {
namespace {

// Makes the folder, and keeps other sweeps out of it for as long as the descriptor lives.
Descriptor lock_folder(const std::string& folder) {
  std::error_code error;
  std::filesystem::create_directories(PointStore(folder).folder(), error);
  if (error) refuse("{}: cannot make the folder: {}", folder, error.message());
  Descriptor lock(open((folder + "/.lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666));
  if (!lock) refuse("{}: cannot write: {}", folder, std::strerror(errno));
  if (flock(lock.get(), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
    refuse("{}: another sweep is using this folder", folder);
  return lock;
}

// One line that is rewritten on a terminal, and a line for each tenth of the work elsewhere.
class Progress {
 public:
  Progress(size_t total, bool quiet) : total_(total), quiet_(quiet) {}
  ~Progress() { erase(); }

  void note(const std::string& point, const Outcome& outcome) {
    ++done_;
    if (!outcome.is_good()) {
      erase();
      print_message("linxsim: failed: {}: {}\n", point,
                    outcome.message.substr(0, outcome.message.find('\n')));
    }
    show();
  }

 private:
  void erase() const {
    if (has_screen_ && !quiet_) std::fputs("\r\033[K", stderr);
  }

  void show() const {
    const bool new_tenth = done_ * 10 / total_ != (done_ - 1) * 10 / total_;
    if (quiet_ || !(has_screen_ || new_tenth)) return;
    const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - began_).count();
    const double left = seconds * static_cast<double>(total_ - done_) / static_cast<double>(done_);
    erase();
    print_message("linxsim: {} of {} done in {:.0f} s, about {:.0f} s left{}", done_, total_, seconds, left,
                  has_screen_ ? "" : "\n");
  }

  const size_t total_;
  const bool quiet_, has_screen_ = isatty(STDERR_FILENO);
  const std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
  size_t done_ = 0;
};

int list_points(const Grid& grid, const SweepOptions& options) {
  const PointStore store(options.folder);
  for (const Point& point : grid.points()) {
    const bool kept = !options.fresh && store.outcome(point.task).is_good();
    fmt::print("{}  {}\n", kept ? "keep" : "run ", grid.describe(point));
  }
  return 0;
}

void run_missing(const Grid& grid, const SweepOptions& options) {
  const PointStore store(options.folder);
  Batch batch{{}, grid.plan().timeout_seconds.value_or(0)};
  std::map<std::string, const Point*> missing;
  Digest whole;
  size_t kept = 0;
  for (const Point& point : grid.points()) {
    whole.add(point.task.key);
    const Outcome earlier = store.outcome(point.task);
    if (earlier.is_good() && !options.fresh) {
      ++kept;
    } else if (missing.emplace(point.task.key, &point).second) {
      if (earlier.status != Outcome::kPending) store.forget(point.task);
      batch.tasks.push_back(point.task);
    }
  }
  if (!options.quiet) {
    print_message("linxsim: {} points: {} kept from before, {} to run\n", grid.points().size(), kept,
                  batch.tasks.size());
  }
  Progress progress(batch.tasks.size(), options.quiet);
  const OnOutcome note = [&](const Task& task, const Outcome& outcome) {
    progress.note(grid.describe(*missing.at(task.key)), outcome);
  };
  if (options.on_slurm) {
    run_on_slurm(batch, {options.folder, whole.text(), options.jobs, options.sbatch_options, options.quiet},
                 note);
  } else {
    run_locally(batch, store, options.jobs ? options.jobs : available_cores(), note);
  }
}

int conclude(const Grid& grid, const SweepOptions& options) {
  const std::string table = write_results(grid, options.folder);
  size_t counts[Outcome::kFailed + 1] = {};
  for (const Point& point : grid.points()) ++counts[PointStore(options.folder).outcome(point.task).status];
  if (interruption()) {
    print_message("linxsim: interrupted with {} points to go; the same command resumes\n",
                  counts[Outcome::kPending]);
    return kStatusSignal + interruption();
  }
  if (!options.quiet) {
    fmt::print("{}", table);
    std::fflush(stdout);
    print_message(
        "linxsim: {} ok, {} stopped at a limit, {} failed; {} has results.csv, results.json and "
        "report.html\n",
        counts[Outcome::kOk], counts[Outcome::kLimit], counts[Outcome::kFailed], options.folder);
  }
  return counts[Outcome::kFailed] + counts[Outcome::kPending] > 0;
}

}  // namespace

int run_sweep(const Grid& grid, const SweepOptions& options) {
  if (options.dry_run) return list_points(grid, options);
  const Descriptor lock = lock_folder(options.folder);
  catch_interruptions();
  run_missing(grid, options);
  return conclude(grid, options);
}

}  // namespace linxsim
