// Runs tasks as a Slurm job array. The nodes must see this program and every file under the same paths.
#pragma once

#include <string>
#include <vector>

#include "platform/tools/sweep/runner.hpp"

namespace linxsim {

struct SlurmOptions {
  std::string sweep_folder;
  std::string grid_digest;  // tells whether a job left by an earlier command is doing this sweep's work
  size_t jobs = 0;          // at once; 0 leaves it to Slurm
  std::vector<std::string> sbatch_options;
  bool quiet = false;
};

// Like run_locally(). SIGINT and SIGTERM cancel the job; it outlives a hang-up or a kill, and is then taken
// over by the next call. Throws Error.
void run_on_slurm(Batch batch, const SlurmOptions& options, const OnOutcome& on_outcome);

// What an element of the array does. Throws Error.
void run_slurm_share(const std::string& batch_path);

}  // namespace linxsim
