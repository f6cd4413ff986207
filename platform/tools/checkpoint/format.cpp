// Every field of a checkpoint. Files outlive this code: a name never changes its meaning, and zero must be a
// right value for a field that is added.
#include <algorithm>

#include "modules/isa/interpreter/sequence.h"
#include "platform/support/error.hpp"
#include "platform/tools/checkpoint/fields.hpp"
#include "platform/tools/checkpoint/state.hpp"

namespace linxsim::checkpoint {
namespace {

static_assert(LX_PHASE_TEMPLATE == 6 && LX_BLOCK_FIXP == 10 && LX_EXIT_RET == 7 && LX_HART_FAULTED == 2 &&
                  LX_WAIT_TIME == 2,
              "checkpoints store these enumerations by value");

constexpr size_t kMaxItems = 1 << 22, kMaxPath = 4096, kMaxName = 1 << 16, kPageBytes = 4096;
constexpr uint64_t kMaxClock = INT64_MAX, kUserAddresses = uint64_t{1} << 47;

void require(bool condition, const char* problem) {
  if (!condition) refuse("{}", problem);
}

void transfer(Fields& f, lx_block& block) {
  f.number("pc", block.pc);
  f.number("target", block.target);
  f.number("body", block.body);
  f.number("continuation", block.continuation);
  f.number("progress", block.progress);
  f.number("phase", block.phase, LX_PHASE_TEMPLATE);
  f.number("type", block.type, LX_BLOCK_FIXP);
  f.number("exit", block.exit_kind, LX_EXIT_RET);
  f.number("condition", block.condition);
  f.number("has_target", block.has_target);
  f.number("has_body", block.has_body);
}

void transfer(Fields& f, lx_descriptor& descriptor) {
  f.number("bits", descriptor.raw);
  f.number("pc", descriptor.pc);
  f.words("sources", descriptor.sources, std::size(descriptor.sources));
}

void transfer(Fields& f, lx_header& header) {
  f.number("bits", header.raw);
  f.number("pc", header.pc);
  f.number("count", header.count, LX_MAX_DESCRIPTORS);
  f.array("descriptor", header.descriptors, header.count, transfer);
}

void transfer(Fields& f, lx_trap& trap) {
  f.number("number", trap.number);
  f.number("cause", trap.cause);
  f.number("argument", trap.argument);
  f.number("has_argument", trap.has_argument);
}

void transfer(Fields& f, lx_tile& tile) {
  std::string_view bytes(reinterpret_cast<const char*>(tile.bytes), tile.size);
  f.bytes("bytes", bytes, LX_TILE_CAPACITY);
  tile.size = static_cast<uint32_t>(bytes.size());
  std::char_traits<char>::move(reinterpret_cast<char*>(tile.bytes), bytes.data(), bytes.size());
  f.number("rows", tile.rows);
  f.number("columns", tile.columns);
  f.number("data_type", tile.data_type);
  f.number("order", tile.order);
}

void transfer(Fields& f, lx_tile_file& tiles) {
  size_t hand = 0;
  f.records("hand", LX_HAND_COUNT, LX_HAND_COUNT, [&](Fields& inner) {
    inner.number("pushes", tiles.pushes[hand]);
    inner.array("tile", tiles.hands[hand++], LX_HAND_DEPTH, transfer);
  });
  f.array("accumulator", &tiles.accumulator, 1, transfer);
}

void transfer(Fields& f, lx_envelope& envelope) {
  f.number("control", envelope.control);
  f.number("block_pc", envelope.block_pc);
  f.number("target", envelope.target);
  f.number("resume_pc", envelope.resume_pc);
  f.number("link", envelope.link);
  f.words("t", envelope.t, std::size(envelope.t));
  f.words("u", envelope.u, std::size(envelope.u));
  f.number("loop_bounds", envelope.loop_bounds);
  f.number("loop_counters", envelope.loop_counters);
  f.number("context_pointer", envelope.context_pointer);
  f.number("context_meta", envelope.context_meta);
  f.number("template_flags", envelope.template_flags);
}

void transfer(Fields& f, lx_debug_slot& slot) {
  f.number("control", slot.control);
  f.number("value", slot.value);
}

void transfer(Fields& f, lx_ring_bank& bank) {
  f.number("ecstate", bank.ecstate);
  f.number("evbase", bank.evbase);
  f.number("trapno", bank.trapno);
  f.number("traparg0", bank.traparg0);
  f.number("etemp", bank.etemp);
  f.number("etemp0", bank.etemp0);
  f.number("econfig", bank.econfig);
  f.number("timecmp", bank.timecmp);
  f.number("xbinfo", bank.xbinfo);
  f.array("ebarg", &bank.ebarg, 1, transfer);
  f.array("breakpoint", bank.breakpoints, LX_DEBUG_SLOTS, transfer);
  f.array("context", &bank.context, 1, transfer);
  f.array("watchpoint", bank.watchpoints, LX_DEBUG_SLOTS, transfer);
}

void transfer(Fields& f, lx_system_state& system) {
  f.number("cstate", system.cstate);
  require(lx_ring(&system) < LX_RING_COUNT, "cstate: no such ring");
  f.number("translating", system.translating);
  f.number("debugging", system.debugging);
  f.number("root_interrupted", system.root_interrupted);
  f.number("wait_kind", system.wait_kind, LX_WAIT_TIME);
  f.number("tp", system.tp);
  f.number("gp", system.gp);
  f.number("features_enabled", system.features_enabled);
  f.words("loop_bounds", system.loop_bounds, LX_LOOP_LEVELS);
  f.words("loop_counters", system.loop_counters, LX_LOOP_LEVELS);
  f.words("scratch", system.scratch, LX_SCRATCH_REGISTERS);
  f.number("ttbr0", system.mmu.ttbr0);
  f.number("ttbr1", system.mmu.ttbr1);
  f.number("tcr", system.mmu.tcr);
  f.number("mair", system.mmu.mair);
  f.number("iottbr", system.mmu.iottbr);
  f.number("iotcr", system.mmu.iotcr);
  f.number("iomair", system.mmu.iomair);
  f.array("ring", system.banks, LX_RING_COUNT, transfer);
  auto& interrupts = system.interrupts;
  f.number("lines", interrupts.lines);
  f.number("latched", interrupts.latched);
  interrupts.pending = interrupts.lines | interrupts.latched;
  f.number("timer_ns", interrupts.timer_ns);
  f.number("wake_ns", interrupts.wake_ns);
  f.number("event", interrupts.event);
}

void transfer(Fields& f, lx_hart& hart) {
  f.number("pc", hart.pc);
  f.words("r", hart.slots, LX_GPR_COUNT);
  require(hart.slots[LX_REG_ZERO] == 0, "r: the zero register is not 0");
  f.words("t", hart.slots + LX_SLOT_T, LX_QUEUE_DEPTH);
  f.words("u", hart.slots + LX_SLOT_U, LX_QUEUE_DEPTH);
  f.number("t_pushes", hart.t_pushes, LX_QUEUE_DEPTH - 1);
  f.number("u_pushes", hart.u_pushes, LX_QUEUE_DEPTH - 1);
  f.number("fcsr", hart.fcsr);
  f.number("run_state", hart.run_state, LX_HART_FAULTED);
  f.number("just_returned", hart.just_returned);
  f.number("reserved", hart.reservation.valid);
  if (hart.reservation.valid) f.number("reserved_line", hart.reservation.line);
  f.array("block", &hart.block, 1, transfer);
  if (lx_in_engine_header(&hart.block)) f.array("header", &hart.header, 1, transfer);
  if (hart.run_state == LX_HART_FAULTED) f.array("fault", &hart.fault, 1, transfer);
  f.array("system", &hart.system, 1, transfer);
  f.array("tiles", &hart.tiles, 1, transfer);
}

void transfer(Fields& f, Range& range) {
  f.number("base", range.base);
  f.number("size", range.size);
  require(range.size && range.size - 1 <= ~range.base, "the range is empty or wraps around");
}

void transfer(Fields& f, MemoryPiece& piece) {
  f.number("address", piece.address);
  f.bytes("bytes", piece.bytes, kPageBytes);
}

void transfer(Fields& f, Segment& segment) {
  transfer(f, segment.physical);
  f.number("virtual_address", segment.virtual_address);
  f.number("flags", segment.flags);
}

void transfer(Fields& f, Symbol& symbol) {
  f.bytes("name", symbol.name, kMaxName);
  f.number("address", symbol.address);
  f.number("size", symbol.size);
  f.number("function", symbol.is_function);
  f.number("global", symbol.is_global);
}

void transfer(Fields& f, Devices& devices) {
  f.number("uart_interrupt", devices.uart_interrupt);
  f.number("input_taken", devices.input_taken);
  f.number("in_region", devices.in_region);
  f.number("doorbells", devices.doorbells);
  f.words("masks", devices.masks, kMaxHarts);
}

bool is_guest_path(std::string_view path) {
  return !path.empty() && path[0] == '/' && path.find('\0') == std::string_view::npos;
}

void transfer(Fields& f, File& file) {
  constexpr unsigned kLastKind = 6;
  f.number("kind", file.kind, kLastKind);
  f.number("flags", file.flags);
  f.bytes("path", file.path, kMaxPath);
  require(file.kind != 0 || is_guest_path(file.path), "path: not an absolute path");
  f.number("position", file.position, INT64_MAX);
}

void transfer(Fields& f, FileSlot& slot) {
  f.number("number", slot.number);
  f.number("file", slot.file);
  f.number("close_on_exec", slot.close_on_exec);
}

void transfer(Fields& f, Mapping& mapping) {
  transfer(f, mapping.range);
  f.number("file", mapping.file);
  f.number("offset", mapping.offset);
  f.number("writes_back", mapping.writes_back);
}

void transfer(Fields& f, SignalAction& action) {
  f.number("signal", action.signal);
  f.words("action", action.words, std::size(action.words));
}

void check_references(const ProcessState& process) {
  for (const FileSlot& slot : process.descriptors) {
    require(slot.file >= 1 && slot.file <= process.files.size(), "descriptor: no such file");
  }
  uint64_t end = 0;
  for (const auto& [range, file, offset, writes_back] : process.mappings) {
    require(file <= process.files.size() && (file || !writes_back), "mapping: no such file");
    require(range.base >= end && (range.base | range.size) % kPageBytes == 0 &&
                range.base + (range.size - 1) < kUserAddresses,
            "mapping: out of place");
    end = range.base + range.size;
  }
}

void transfer(Fields& f, ProcessState& process) {
  f.number("break_start", process.break_start);
  f.number("break", process.break_now);
  require(process.break_start <= process.break_now, "break: below its start");
  f.number("entropy", process.entropy);
  f.number("signals_blocked", process.signals_blocked);
  f.number("signals_pending", process.signals_pending);
  f.number("creation_mask", process.creation_mask);
  f.bytes("working_directory", process.working_directory, kMaxPath);
  f.list("occupied", process.occupied, kMaxItems, transfer);
  f.list("file", process.files, kMaxItems, transfer);
  f.list("descriptor", process.descriptors, kMaxItems, transfer);
  f.list("mapping", process.mappings, kMaxItems, transfer);
  f.list("signal", process.actions, kMaxItems, transfer);
  check_references(process);
}

void transfer(Fields& f, ComponentState& component) {
  f.bytes("key", component.key, kMaxName);
  f.number("core", component.core, kMaxHarts - 1);
  f.bytes("bytes", component.bytes, kMaxFileBytes);
}

void transfer(Fields& f, State& state) {
  f.number("time_ns", state.time_ns, kMaxClock);
  f.number("cycle_counter", state.cycle_counter);
  f.list("hart", state.harts, kMaxHarts, transfer);
  require(!state.harts.empty(), "it has no hart");
  f.array("devices", &state.devices, 1, transfer);
  f.array("process", &state.process, 1, transfer);
  require(is_guest_path(state.process.working_directory), "process: no working directory");
  f.number("entry", state.entry);
  f.list("segment", state.segments, kMaxItems, transfer);
  f.list("symbol", state.symbols, kMaxItems, transfer);
  require(std::is_sorted(state.symbols.begin(), state.symbols.end(),
                         [](const Symbol& a, const Symbol& b) { return a.address < b.address; }),
          "symbol: out of order");
  f.list("ram", state.ram, kMaxItems, transfer);
  f.list("memory", state.memory, kMaxItems, transfer);
  f.list("component", state.components, kMaxItems, transfer);
}

}  // namespace

std::string encode(State& state) {
  return write_fields([&](Fields& fields) { transfer(fields, state); });
}

State decode(std::string_view file) {
  State state;
  read_fields(file, [&](Fields& fields) { transfer(fields, state); });
  return state;
}

}  // namespace linxsim::checkpoint
