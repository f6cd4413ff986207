// From a halted SoC to a checkpoint.
#include <algorithm>
#include <deque>
#include <map>

#include "modules/cpu/control.hpp"
#include "modules/isa/system/ssr.h"
#include "platform/soc/parts.hpp"
#include "platform/support/message.hpp"
#include "platform/support/output_file.hpp"
#include "platform/support/text.hpp"
#include "platform/tools/checkpoint/checkpoint.hpp"
#include "platform/tools/checkpoint/state.hpp"
#include "platform/tools/session/session.hpp"

namespace linxsim::checkpoint {
namespace {

// The cores halt one after another, and no clock may run backwards, so the latest counts.
void capture_harts(SocParts& parts, State& state) {
  for (const auto& cpu : parts.cpus) {
    CpuControl& control = control_of(*cpu);
    uint64_t cycles = 0;
    lx_ssr_peek(&control.hart(0), LX_SSR_CYCLE, &cycles);
    state.cycle_counter = std::max(state.cycle_counter, cycles);
    state.time_ns = std::max(state.time_ns, control.time_ns());
    for (unsigned thread = 0; thread < parts.config.cpu.core.threads; ++thread) {
      state.harts.push_back(control.hart(thread));
    }
  }
}

void capture_memory(const Memory& memory, State& state) {
  for (const AddressRange& region : memory.regions()) state.ram.push_back({region.base, region.size});
  memory.for_each_used_page([&](uint64_t address, const uint8_t* bytes) {
    const std::string_view page(reinterpret_cast<const char*>(bytes), Memory::kPageBytes);
    const size_t first = page.find_first_not_of('\0'), last = page.find_last_not_of('\0');
    state.memory.push_back({address + first, page.substr(first, last + 1 - first)});
  });
}

void capture_devices(SocParts& parts, Devices& devices) {
  devices.uart_interrupt = parts.uart.interrupt_enabled();
  devices.in_region = parts.system_controller.read(SystemController::kRegion) != 0;
  const InterruptController::State& controller = parts.interrupt_controller.state();
  devices.doorbells = controller.doorbells;
  std::copy_n(controller.masks.begin(), std::min(controller.masks.size(), kMaxHarts), devices.masks);
}

void capture_program(const Image& image, State& state) {
  state.entry = image.entry;
  for (size_t i = 0; i < image.segment_count; ++i) {
    const lx_segment& segment = image.segments[i];
    state.segments.push_back(
        {{segment.address, segment.memory_size}, segment.virtual_address, segment.flags});
  }
  for (size_t i = 0; i < image.symbol_count; ++i) {
    const lx_symbol& symbol = image.symbols[i];
    state.symbols.push_back({symbol.name, symbol.address, symbol.size, symbol.is_function, symbol.is_global});
  }
}

void capture_process(Process& process, ProcessState& saved) {
  std::map<const OpenFile*, size_t> numbers{{nullptr, 0}};
  const auto number_of = [&](const std::shared_ptr<OpenFile>& file) {
    const auto [entry, is_new] = numbers.emplace(file.get(), numbers.size());
    if (is_new) {
      if (file->status().links == 0) refuse("the guest has removed {}, and still uses it", file->path);
      saved.files.push_back({static_cast<unsigned>(file->kind), file->flags, file->path, file->position});
    }
    return entry->second;
  };
  const Files::State& files = process.files().state();
  saved.working_directory = files.working_directory;
  saved.creation_mask = files.creation_mask;
  saved.entropy = files.entropy.state;
  for (const auto& [number, slot] : files.descriptors) {
    saved.descriptors.push_back({number, number_of(slot.file), slot.close_on_exec});
  }
  const AddressSpace::State& space = process.address_space().state();
  saved.break_start = space.break_start;
  saved.break_now = space.break_now;
  for (const auto& [base, size] : process.address_space().occupied()) saved.occupied.push_back({base, size});
  for (const auto& [base, mapping] : space.mappings) {
    saved.mappings.push_back(
        {{base, mapping.end - base}, number_of(mapping.file), mapping.offset, mapping.writes_back});
  }
  saved.signals_blocked = process.signals().blocked;
  saved.signals_pending = process.signals().pending;
  for (const auto& [signal, action] : process.signals().actions) {
    saved.actions.push_back({signal, {action[0], action[1], action[2]}});
  }
}

// The state points into `storage`.
void capture_components(const System& system, std::deque<std::string>& storage, State& state) {
  for (const BuiltComponent& component : system.components()) {
    if (!component.save) continue;
    try {
      state.components.push_back({component.key, component.core, storage.emplace_back(component.save())});
    } catch (const std::exception& error) {
      refuse("{}: {}", component.key, error.what());
    }
  }
}

std::string capture(Session& session) {
  SocParts& parts = parts_of(session.soc());
  State state;
  capture_harts(parts, state);
  capture_memory(parts.memory, state);
  capture_devices(parts, state.devices);
  state.devices.input_taken = session.console().input_taken();
  capture_program(parts.image, state);
  capture_process(*parts.process, state.process);
  std::deque<std::string> storage;
  capture_components(session.system(), storage, state);
  return encode(state);
}

// Halts the CPUs. Returns why the run cannot be continued from there, or an empty string.
std::string halt_for_save(Session& session) {
  const std::string& reason = session.ending()->reason;
  if (reason == "checkpoint" || reason == "max_instructions" || reason == "max_cycles" ||
      reason == "interrupted") {
    session.halt_all(Session::kDespiteSignals);
  } else if (!session.soc().exited()) {
    return "the run ended before it";
  }
  if (session.console().input_cut_short()) return "the signal came while the guest waited for input";
  if (session.soc().exited()) {
    return fmt::format("the guest exited after {} instructions", with_commas(session.leading_instructions()));
  }
  for (const Cpu* cpu : session.cpus()) {
    if (cpu->halted() == Halt::kNone || cpu->halted() > Halt::kUnhandledTrap) return "a CPU failed to halt";
  }
  return {};
}

class Saver final : public AddOn {
 public:
  Saver(std::string path, std::optional<uint64_t> instructions) : path_(std::move(path)), at_(instructions) {}

  void start(Session& session) override {
    for (const BuiltComponent& component : session.system().components()) {
      if (component.save || component.is_stateless) continue;
      refuse(
          "{}: no checkpoint can be written: {} has called neither declare_state() nor declare_stateless()",
          path_, component.key);
    }
    check_writable(path_);
  }

  uint64_t instruction_stop(Session& /*session*/) override { return at_.value_or(kNever); }

  void poll(Session& session) override {
    if (session.leading_instructions() >= at_.value_or(kNever)) session.end({"checkpoint", 0, ""});
  }

  void finish(Session& session) override {
    const std::string obstacle = halt_for_save(session);
    session.console().begin_message();
    if (obstacle.empty()) return save(session);
    const std::string message = fmt::format("{}: no checkpoint was written: {}", path_, obstacle);
    // Status 0 would tell a script that the checkpoint it asked for is there.
    if (at_ && session.ending()->status == 0) throw Error(message);
    if (!session.options().quiet) print_message("linxsim: {}\n", message);
  }

 private:
  void save(Session& session) const {
    std::string bytes;
    try {
      bytes = capture(session);
    } catch (const Error& error) {
      refuse("{}: no checkpoint was written: {}", path_, error.what());
    }
    write_file(path_, bytes);
    if (session.options().quiet) return;
    print_message("linxsim: saved {} after {} instructions\n", path_, with_commas(session.instructions()));
  }

  std::string path_;
  std::optional<uint64_t> at_;
};

}  // namespace
}  // namespace linxsim::checkpoint

std::unique_ptr<linxsim::AddOn> linxsim::make_checkpoint_saver(std::string path,
                                                               std::optional<uint64_t> instructions) {
  return std::make_unique<checkpoint::Saver>(std::move(path), instructions);
}
