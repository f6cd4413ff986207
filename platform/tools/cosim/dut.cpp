#include "platform/tools/cosim/dut.hpp"

#include <algorithm>
#include <filesystem>
#include <memory>

#include "modules/cpu/control.hpp"
#include "platform/soc/parts.hpp"
#include "platform/support/error.hpp"
#include "platform/support/interruption.hpp"
#include "platform/support/temporary_folder.hpp"
#include "platform/support/text.hpp"
#include "platform/tools/cosim/compare.hpp"
#include "platform/tools/cosim/snapshot.hpp"
#include "sw/tools/text/text_file.h"

namespace linxsim {
namespace {

constexpr uint64_t kSliceCycles = 256;

// Page by page, so that zeros cost no host memory. A page of devices stays one.
void load_range(Memory& memory, uint64_t address, std::string_view bytes) {
  while (!bytes.empty()) {
    const std::string_view page = bytes.substr(0, Memory::kPageBytes - address % Memory::kPageBytes);
    if (address - Soc::kIoWindow.base >= Soc::kIoWindow.size) {
      if (!memory.contains(address, page.size()) && !memory.add(address, page.size()))
        refuse("no memory can lie at {:#x}", address);
      if (page.find_first_not_of('\0') != std::string_view::npos)
        memory.write(address, page.data(), page.size());
    }
    address += page.size();
    bytes.remove_prefix(page.size());
  }
}

void load_snapshot(Memory& memory, const std::string& path) {
  if (std::error_code ignored; std::filesystem::is_other(path, ignored))
    refuse("snapshot {}: not a regular file", path);
  lx_contents contents;
  lx_error error;
  if (!lx_read_file(path.c_str(), kLargestSnapshot, &contents, &error)) refuse("snapshot {}", error.text);
  const std::unique_ptr<lx_contents, void (*)(lx_contents*)> owner(&contents, lx_contents_free);
  const std::string_view file(contents.data, contents.size);
  try {
    for (const SnapshotRange& range : parse_snapshot(file)) {
      if (range.size) load_range(memory, range.base, file.substr(range.file_offset, range.size));
    }
  } catch (const Error& fault) {
    refuse("snapshot {}: {}", path, fault.what());
  }
}

// The reference has already done whatever the guest does to files, so here its directory is one that has been
// removed: nothing can be found or made in it. Without a temporary folder, a system call is a trap.
void serve_calls_without_files(SocParts& parts) {
  try {
    const TemporaryFolder folder("cosim");
    parts.serve_system_calls(
        std::make_unique<Process>(folder.path(), 0, std::vector<AddressRange>{}, parts.not_ram));
  } catch (const Error&) {
  }
}

bool has_begun() { return sc_core::sc_start_of_simulation_invoked(); }

}  // namespace

void require_one_hart(const SocConfig& config) {
  if (config.soc.cores * config.cpu.core.threads != 1)
    refuse("co-simulation follows one hart, so soc.cores and core.threads must be 1");
}

SystemConfig Dut::adapted(SystemConfig config) {
  require_one_hart(config);
  config.console = &silence_;
  config.cpu.mode = Mode::kCycle;
  config.cpu.core.watchdog_cycles = 0;  // the protocol's rule is stricter: it does not excuse a busy engine
  return config;
}

Dut::Dut(const SystemConfig& config, DutLimits limits)
    : system_(adapted(config)), limits_(limits), period_(soc_.config().cpu.clock_period.value()) {
  limits_.max_cycles = std::min<uint64_t>(limits_.max_cycles, sc_core::sc_max_time().value() / 2 / period_);
  CpuControl& cpu = control_of(soc_.cpu());
  cpu.add_commit_observer([this, &cpu](unsigned thread, uint64_t, const lx_commit& commit) {
    const uint64_t cycle = now();
    for (const CommitRecord& record : flatten(commit, cpu.hart(thread))) retired_.push_back({record, cycle});
    quiet_since_ = cycle + 1;
  });
  // A halt that the reference never reaches is no news.
  sc_core::sc_report_handler::set_actions("/linxsim/cpu", sc_core::SC_WARNING, sc_core::SC_DO_NOTHING);
}

uint64_t Dut::now() const { return (sc_core::sc_time_stamp().value() - origin_) / period_; }

void Dut::run(uint64_t cycles) {
  if (interruption()) refuse("interrupted");
  sc_core::sc_start(sc_core::sc_time::from_value(cycles * period_));
}

void Dut::halt_and_erase() {
  SocParts& parts = parts_of(soc_);
  if (has_begun()) {
    soc_.cpu().halt();
    while (soc_.cpu().halted() == Halt::kNone && sc_core::sc_pending_activity()) run(kSliceCycles);
    control_of(soc_.cpu()).forget_code();
    control_of(soc_.cpu()).set_clock(0);
  }
  parts.exit.reset();
  for (const AddressRange& region : parts.memory.regions()) parts.memory.remove(region.base, region.size);
  parts.memory.add(0, parts.config.memory.size);
  parts.memory.remove(Soc::kIoWindow.base, Soc::kIoWindow.size);
}

void Dut::start(const std::string& snapshot_path, uint64_t pc, uint64_t sp, uint64_t ra) {
  halt_and_erase();
  load_snapshot(parts_of(soc_).memory, snapshot_path);
  serve_calls_without_files(parts_of(soc_));
  std::vector<uint64_t> registers(LX_GPR_COUNT);
  registers[LX_REG_SP] = sp;
  registers[LX_REG_RA] = ra;
  soc_.cpu().boot(0, pc, registers);
  soc_.cpu().resume();
  origin_ = sc_core::sc_time_stamp().value();
  quiet_since_ = 0;
  last_cycle_ = UINT64_MAX;
  retired_.clear();
}

std::optional<CommitRecord> Dut::next() {
  while (retired_.empty() && why_stopped_.empty()) run_slice();
  if (retired_.empty()) return std::nullopt;
  const Retired first = retired_.front();
  retired_.pop_front();
  last_cycle_ = first.cycle;
  return first.record;
}

std::vector<CommitRecord> Dut::buffered() const {
  std::vector<CommitRecord> records;
  for (const Retired& each : retired_) {
    if (each.cycle == last_cycle_) records.push_back(each.record);
  }
  return records;
}

// A slice never passes a limit, so a report shows the pipeline as it was in that very cycle.
void Dut::run_slice() {
  const uint64_t signals = limits_.deadlock_cycles ? limits_.deadlock_cycles : UINT64_MAX;
  const uint64_t quiet = now() - quiet_since_;
  if (soc_.cpu().halted() != Halt::kNone) {
    why_stopped_ = halt_report();
  } else if (quiet >= signals) {
    why_stopped_ = stall_report(fmt::format("deadlock detected after {} cycles with no retire", quiet));
  } else if (now() >= limits_.max_cycles) {
    why_stopped_ = stall_report(fmt::format("DUT exceeded max cycles: {}", limits_.max_cycles));
  } else {
    const uint64_t idle = has_begun() ? sc_core::sc_time_to_pending_activity().value() / period_ : 0;
    run(std::min({std::max(idle, kSliceCycles), signals - quiet, limits_.max_cycles - now()}));
  }
}

std::string Dut::halt_report() {
  const std::string cause = soc_.exited() ? fmt::format("the guest exited with code {}", soc_.exit_code())
                                          : std::string(trimmed(soc_.cpu().halt_report()));
  return "DUT halted before next commit: " + cause;
}

std::string Dut::stall_report(const std::string& cause) {
  if (!has_begun()) return cause;
  CpuControl& cpu = control_of(soc_.cpu());
  const uint64_t pc = soc_.cpu().pc();
  uint64_t insn = 0;
  unsigned length =
      cpu.peek(0, pc, &insn, sizeof(uint16_t)) ? lx_insn_length(static_cast<uint16_t>(insn)) : 0;
  if (length && !cpu.peek(0, pc, &insn, length)) length = 0;
  return fmt::format(
      "{}\n  cycle={} rob_head_pc={:#x} rob_head_len={} rob_head_insn={:#x}\n  rob_head_disasm={}\n{}", cause,
      now(), pc, length, insn, length ? disassembly(insn, pc) : "(cannot be read)",
      trimmed(cpu.describe_pipeline()));
}

}  // namespace linxsim
