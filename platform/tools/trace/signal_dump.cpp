#include "platform/tools/trace/signal_dump.hpp"

#include <sysc/tracing/sc_tracing_ids.h>

#include <utility>

#include "modules/cpu/control.hpp"
#include "platform/support/temporary_folder.hpp"

namespace linxsim {
namespace {

// SystemC ignores failed writes; a dump that lacks this comment was cut short.
constexpr const char* kLastComment = "End of the window";

}  // namespace

void SignalDump::check_scratch_folder() { const TemporaryFolder trial("--vcd"); }

void SignalDump::open(const std::vector<Cpu*>& cpus) {
  const TemporaryFolder folder("--vcd");
  const std::string stem = folder.path() + "/signals";
  sc_core::sc_report_handler::set_actions(sc_core::SC_ID_TRACING_TIMESCALE_DEFAULT_, sc_core::SC_DO_NOTHING);
  dump_ = sc_core::sc_create_vcd_trace_file(stem.c_str());
  // The first comment opens the file.
  dump_->write_comment(fmt::format("A cycle is {}", cpus.front()->config().clock_period.to_string()));
  opened_at_ = sc_core::sc_time_stamp().value();
  scratch_.open(stem + ".vcd");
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
  if (!whole) refuse("--vcd: there is no room for the dump in {}", TemporaryFolder::parent());
}

}  // namespace linxsim
