#include "platform/trace/signal_dump.hpp"

#include <sysc/tracing/sc_tracing_ids.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <utility>

#include "modules/core/control.hpp"

namespace linxsim {
namespace {

// SystemC ignores failed writes; a dump that lacks this comment was cut short.
constexpr const char* kLastComment = "End of the window";

std::string scratch_folder() {
  const char* folder = std::getenv("TMPDIR");
  return folder && *folder ? folder : "/tmp";
}

std::string make_private_folder() {
  std::string folder = scratch_folder() + "/linxsim-XXXXXX";
  if (!mkdtemp(folder.data())) {
    refuse("--vcd: cannot write in {}: {}", scratch_folder(), std::strerror(errno));
  }
  return folder;
}

}  // namespace

void SignalDump::check_scratch_folder() { rmdir(make_private_folder().c_str()); }

void SignalDump::open(const std::vector<Cpu*>& cpus) {
  const std::string folder = make_private_folder();
  const std::string stem = folder + "/signals", path = stem + ".vcd";
  sc_core::sc_report_handler::set_actions(sc_core::SC_ID_TRACING_TIMESCALE_DEFAULT_, sc_core::SC_DO_NOTHING);
  dump_ = sc_core::sc_create_vcd_trace_file(stem.c_str());
  // The first comment opens the file.
  dump_->write_comment(fmt::format("A cycle is {}", cpus.front()->config().clock_period.to_string()));
  opened_at_ = sc_core::sc_time_stamp().value();
  scratch_.open(path);
  unlink(path.c_str());
  rmdir(folder.c_str());
  for (Cpu* cpu : cpus) control_of(*cpu).trace_signals(dump_);
}

void SignalDump::close() {
  if (!dump_) return;
  dump_->write_comment(kLastComment);
  sc_core::sc_close_vcd_trace_file(std::exchange(dump_, nullptr));
}

void SignalDump::copy_to(OutputFile& file) {
  close();
  if (!scratch_.is_open()) {
    file.write("$enddefinitions $end\n");
    return;
  }
  bool whole = false;
  for (std::string line; std::getline(scratch_, line);) {
    whole = whole || line == kLastComment;
    // SystemC gives the first values no time, and a viewer would show them from 0.
    if (line == "$dumpvars") file.write(fmt::format("#{}\n", opened_at_));
    file.write(line += '\n');
  }
  if (!whole) refuse("--vcd: there is no room for the dump in {}", scratch_folder());
}

}  // namespace linxsim
