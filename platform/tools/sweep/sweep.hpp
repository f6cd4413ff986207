// Runs what a grid still lacks, and writes its results.
#pragma once

#include <string>
#include <vector>

#include "platform/tools/sweep/grid.hpp"

namespace linxsim {

struct SweepOptions {
  std::string folder = "sweep-results";
  size_t jobs = 0;  // 0 is one a core, or as many as Slurm allows
  bool on_slurm = false;
  std::vector<std::string> sbatch_options;
  bool fresh = false, dry_run = false, quiet = false;
};

// Returns the exit status: 1 if a point failed. Throws Error.
int run_sweep(const Grid& grid, const SweepOptions& options);

}  // namespace linxsim
