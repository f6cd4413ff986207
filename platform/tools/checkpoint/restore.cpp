// From a checkpoint to a SoC that is ready to run.
#include <fcntl.h>
#include <sys/stat.h>

#include <algorithm>
#include <cstring>
#include <deque>

#include "modules/cpu/control.hpp"
#include "modules/isa/interpreter/sequence.h"
#include "platform/soc/parts.hpp"
#include "platform/support/error.hpp"
#include "platform/tools/checkpoint/checkpoint.hpp"
#include "platform/tools/checkpoint/fields.hpp"
#include "platform/tools/checkpoint/state.hpp"
#include "platform/tools/session/session.hpp"

namespace linxsim::checkpoint {
namespace {

static_assert(static_cast<int>(OpenFile::Kind::kHost) == 0 && static_cast<int>(OpenFile::Kind::kRandom) == 6,
              "checkpoints store a file's kind by value");

void read_up_to(const Descriptor& file, uint64_t size, std::string& bytes) {
  char chunk[1 << 16];
  while (bytes.size() < size) {
    const ssize_t count = ::read(file.get(), chunk, std::min<uint64_t>(sizeof chunk, size - bytes.size()));
    if (count < 0) refuse("{}", std::strerror(errno));
    if (count == 0) return;
    bytes.append(chunk, static_cast<size_t>(count));
  }
}

// The header decides how much is read, so a large file of another kind costs nothing.
std::string read_checkpoint(const std::string& path) {
  // Opening a pipe that nobody writes to would wait for ever.
  const Descriptor file(::open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC));
  if (!file || fcntl(file.get(), F_SETFL, 0) != 0) refuse("{}", std::strerror(errno));
  std::string bytes;
  read_up_to(file, kHeaderBytes, bytes);
  const uint64_t size = declared_size(bytes);
  if (struct stat status{}; fstat(file.get(), &status) == 0 && S_ISREG(status.st_mode)) {
    check_size(size, static_cast<uint64_t>(status.st_size));
    bytes.reserve(size);
  }
  read_up_to(file, size + 1, bytes);
  return bytes;
}

bool holds_engine_header(const lx_hart& hart) {
  lx_insn insn;
  lx_decode(hart.header.raw, hart.header.pc, &insn);
  if (insn.role != LX_ROLE_HEADER || insn.block_type != hart.block.type) return false;
  for (unsigned i = 0; i < hart.header.count; ++i) {
    lx_decode(hart.header.descriptors[i].raw, hart.header.descriptors[i].pc, &insn);
    if (insn.role != LX_ROLE_DESCRIPTOR) return false;
  }
  return true;
}

void restore_harts(const State& state, SocParts& parts) {
  if (state.harts.size() != parts.harts()) {
    refuse("the checkpoint has {} hart(s) and this machine has {}: soc.cores times core.threads must be {}",
           state.harts.size(), parts.harts(), state.harts.size());
  }
  const lx_hart* saved = state.harts.data();
  for (const auto& cpu : parts.cpus) {
    CpuControl& control = control_of(*cpu);
    control.set_clock(state.time_ns);
    control.set_cycle_counter(state.cycle_counter);
    for (unsigned thread = 0; thread < parts.config.cpu.core.threads; ++thread, ++saved) {
      if (lx_in_engine_header(&saved->block) && !holds_engine_header(*saved)) {
        refuse("the checkpoint is damaged: hart: header: not that of an engine block");
      }
      lx_hart& hart = control.hart(thread);
      const uint32_t id = hart.id;
      std::memcpy(&hart, saved, offsetof(lx_hart, host));
      hart.id = id;
    }
  }
}

void restore_memory(const State& state, Memory& memory) {
  for (const Range& range : state.ram) memory.add(range.base, range.size);
  if (memory.overlaps(Soc::kIoWindow.base, Soc::kIoWindow.size)) {
    refuse("the checkpoint is damaged: ram: among the devices");
  }
  for (const auto& [address, bytes] : state.memory) {
    if (!memory.write(address, bytes.data(), bytes.size())) {
      refuse("the checkpoint is damaged: memory: {:#x} is outside its RAM", address);
    }
  }
}

void restore_devices(const Devices& devices, SocParts& parts) {
  parts.uart.enable_interrupt(devices.uart_interrupt);
  parts.system_controller.write(SystemController::kRegion, devices.in_region);
  parts.interrupt_controller.restore({devices.doorbells, {devices.masks, devices.masks + parts.harts()}});
}

// Never creates or empties a file, and like the guest reaches none outside its directory.
std::shared_ptr<OpenFile> reopen(const File& saved, const Files& files, const std::string& directory) {
  auto file = std::make_shared<OpenFile>();
  file->kind = static_cast<OpenFile::Kind>(saved.kind);
  file->path = saved.path;
  try {
    if (file->kind == OpenFile::Kind::kHost) {
      file = files.open(abi::kCurrentDirectory, file->path, saved.flags & abi::kAccessMode, 0);
    }
  } catch (const CallError& error) {
    refuse("the guest had {} open, which cannot be opened in '{}' (--directory): {}", saved.path, directory,
           std::strerror(error.number));
  }
  file->flags = saved.flags;
  file->position = saved.position;
  return file;
}

void restore_process(const ProcessState& saved, const std::string& directory, SocParts& parts) {
  std::vector<AddressRange> occupied;
  occupied.reserve(saved.occupied.size());
  for (const Range& range : saved.occupied) occupied.push_back({range.base, range.size});
  auto process = std::make_unique<Process>(directory, saved.break_start, occupied, parts.not_ram);
  std::vector<std::shared_ptr<OpenFile>> opened(1);
  for (const File& file : saved.files) opened.push_back(reopen(file, process->files(), directory));

  Files::State& files = process->files().state();
  files = {{}, std::string(saved.working_directory), saved.creation_mask, {saved.entropy}};
  for (const auto& [number, file, close_on_exec] : saved.descriptors) {
    files.descriptors[number] = {opened[file], close_on_exec};
  }
  AddressSpace::State& space = process->address_space().state();
  space.break_now = saved.break_now;
  for (const auto& [range, file, offset, writes_back] : saved.mappings) {
    space.mappings[range.base] = {range.base + range.size, opened[file], offset, writes_back};
  }
  Process::Signals& signals = process->signals();
  signals = {{}, saved.signals_blocked, saved.signals_pending};
  for (const auto& [signal, words] : saved.actions) signals.actions[signal] = {words[0], words[1], words[2]};
  parts.serve_system_calls(std::move(process));
}

// A component of which the checkpoint knows nothing stays as it was built.
void restore_components(const State& state, const System& system) {
  const std::vector<BuiltComponent>& components = system.components();
  for (const ComponentState& saved : state.components) {
    const auto owner = std::find_if(components.begin(), components.end(), [&](const BuiltComponent& each) {
      return each.key == saved.key && each.core == saved.core && each.restore;
    });
    if (owner == components.end()) {
      refuse("the checkpoint has the state of {}{}, and this machine has no such component to take it",
             saved.key, saved.core ? fmt::format(" on core {}", saved.core) : "");
    }
    try {
      owner->restore(saved.bytes);
    } catch (const std::exception& error) {
      refuse("{}: {}", saved.key, error.what());
    }
  }
}

class Restorer final : public AddOn {
 public:
  explicit Restorer(std::string path) : path_(std::move(path)) {}

  void start(Session& session) override {
    try {
      const std::string bytes = read_checkpoint(path_);
      restore(decode(bytes), session);
    } catch (const Error& error) {
      refuse("{}: {}", path_, error.what());
    }
  }

  // The CPUs stand still until the devices' outputs have reached their pins.
  void poll(Session& session) override {
    if (std::exchange(begun_, true)) return;
    session.halt_all();
    while (sc_core::sc_pending_activity_at_current_time()) sc_core::sc_start(sc_core::SC_ZERO_TIME);
    session.resume_all();
  }

 private:
  void restore(const State& state, Session& session) {
    SocParts& parts = parts_of(session.soc());
    restore_harts(state, parts);
    restore_memory(state, parts.memory);
    restore_devices(state.devices, parts);
    restore_process(state.process, session.options().program.directory, parts);
    restore_program(state, parts.image);
    restore_components(state, session.system());
    session.console().skip_input(state.devices.input_taken);
  }

  // Only its layout and symbols: its bytes are in memory.
  void restore_program(const State& state, Image& image) {
    for (const auto& [physical, virtual_address, flags] : state.segments) {
      segments_.push_back({physical.base, virtual_address, nullptr, 0, physical.size, flags});
    }
    for (const auto& [name, address, size, is_function, is_global] : state.symbols) {
      symbols_.push_back({names_.emplace_back(name).c_str(), address, size, is_function, is_global});
    }
    image.entry = state.entry;
    image.segments = segments_.data();
    image.segment_count = segments_.size();
    image.symbols = symbols_.data();
    image.symbol_count = symbols_.size();
  }

  std::string path_;
  bool begun_ = false;
  std::vector<lx_segment> segments_;
  std::vector<lx_symbol> symbols_;
  std::deque<std::string> names_;
};

}  // namespace
}  // namespace linxsim::checkpoint

std::unique_ptr<linxsim::AddOn> linxsim::make_checkpoint_restorer(std::string path) {
  return std::make_unique<checkpoint::Restorer>(std::move(path));
}
