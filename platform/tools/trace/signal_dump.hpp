// A VCD file of the signals between the pipeline's units, from now until close().
#pragma once

#include <linxsim/cpu.hpp>

#include <fstream>
#include <vector>

#include "platform/support/output_file.hpp"

namespace linxsim {

// SystemC writes only to a path of its own making, so the dump goes to a nameless file and is copied.
class SignalDump {
 public:
  SignalDump() = default;
  SignalDump(const SignalDump&) = delete;
  SignalDump& operator=(const SignalDump&) = delete;
  ~SignalDump() { close(); }

  // Throws Error if open() would, so that a run can be refused before it begins.
  static void check_scratch_folder();
  // Between slices of simulation. Throws Error.
  void open(const std::vector<Cpu*>& cpus);
  void close();
  // Throws Error if SystemC could not write all of it.
  void copy_to(OutputFile& file);

 private:
  sc_core::sc_trace_file* dump_ = nullptr;
  std::ifstream scratch_;
  uint64_t opened_at_ = 0;
};

}  // namespace linxsim
