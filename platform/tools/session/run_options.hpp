// Everything that decides a run.
#pragma once

#include <linxsim/soc.hpp>

#include <cstdint>
#include <optional>
#include <string>

#include "platform/support/command_files.hpp"
#include "platform/system/system_config.hpp"

namespace linxsim {

enum ExitStatus { kStatusLimit = 124, kStatusFailure = 125, kStatusSignal = 128 };

struct RunOptions {
  explicit RunOptions(const Catalog& catalog) : config(catalog) {}

  SystemConfig config;
  // With no files nothing is loaded, and an add-on must fill memory and boot the harts.
  Program program;
  const char* source = nullptr;  // assembly text that stands for program.files[0]

  // Counts of instructions apply to whichever core reaches them first.
  std::optional<uint64_t> max_instructions, max_cycles, fast_forward, warmup;

  CommandFiles files;  // all that the run reads and writes
  std::string stats_path;
  std::optional<uint64_t> timeline_blocks;  // engine blocks that the stats file lists
  bool exact_profile = false;
  bool quiet = false;  // no summary and no progress
};

// How a run ended.
struct Ending {
  std::string reason;  // one word, for the stats file
  int status = 0;      // of the process
  std::string message;
};

}  // namespace linxsim
