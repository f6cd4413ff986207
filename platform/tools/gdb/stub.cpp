#include "platform/tools/gdb/stub.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "platform/support/bytes.hpp"
#include "platform/tools/gdb/registers.hpp"

namespace linxsim::gdb {
namespace {

constexpr const char *kOk = "OK", *kUnsupported = "", *kMalformed = "E16", *kNoMemory = "E0e", *kFull = "E1c";
constexpr size_t kMaxPoints = 4096, kMaxReplyBytes = kMaxPacketBytes / 2 - 1, kPageBytes = 4096;
constexpr unsigned kRegisterBytes = 8;

struct Malformed {};

template <class Value>
Value required(std::optional<Value> value) {
  if (!value) throw Malformed{};
  return *std::move(value);
}

}  // namespace

// What is left of a packet. Its methods throw Malformed.
class Stub::Cursor {
 public:
  explicit Cursor(std::string_view text) : rest(text) {}

  bool skip(std::string_view prefix) {
    const bool found = rest.substr(0, prefix.size()) == prefix;
    if (found) rest.remove_prefix(prefix.size());
    return found;
  }

  // Up to `separator`, which is passed over, or else to the end.
  std::string_view until(char separator) {
    const std::string_view field = rest.substr(0, rest.find(separator));
    rest.remove_prefix(std::min(rest.size(), field.size() + 1));
    return field;
  }

  char letter() {
    const char first = rest.empty() ? '\0' : rest[0];
    rest.remove_prefix(!rest.empty());
    return first;
  }

  uint64_t number(char separator = ';') { return required(hex_number(until(separator))); }

  // The part of a document that "OFFSET,LENGTH" asks for.
  std::string part_of(const std::string& document) {
    const uint64_t offset = std::min<uint64_t>(number(','), document.size());
    const std::string part = document.substr(offset, std::min<uint64_t>(number(), kMaxReplyBytes));
    return (offset + part.size() < document.size() ? "m" : "l") + part;
  }

  std::string_view rest;
};

void Stub::receive(std::string_view bytes) {
  for (const char byte : bytes) {
    const PacketReader::Event event = reader_.take(byte);
    if (event == PacketReader::Event::kPacket) answer();
    if (event == PacketReader::Event::kDamaged) acknowledging_ ? void(output_ += '-') : send(kMalformed);
    if (event == PacketReader::Event::kResend && acknowledging_ && output_.empty()) output_ = last_sent_;
    if (event == PacketReader::Event::kInterrupt && state_ == State::kRunning) state_ = State::kInterrupting;
  }
}

std::string Stub::take_output() { return std::exchange(output_, {}); }

void Stub::send(std::string_view packet) { output_ += last_sent_ = frame(packet); }

void Stub::answer() {
  if (acknowledging_) output_ += '+';
  Cursor packet(reader_.packet());
  if (state_ != State::kStopped) {
    if (packet.rest == "k") state_ = State::kKilled;
    return;
  }
  try {
    if (const Reply reply = execute(packet)) send(*reply);
  } catch (const Malformed&) {
    send(kMalformed);
  }
}

Stub::Reply Stub::execute(Cursor& packet) {
  switch (const char letter = packet.letter()) {
    case '?': return stop_reply();
    case 'g': return read_registers(0, kRegisterCount);
    case 'G': return write_registers(0, kRegisterCount, packet.rest);
    case 'p':
    case 'P': {
      const uint64_t number = packet.number('=');
      if (number >= kRegisterCount) return kMalformed;
      return letter == 'p' ? read_registers(number, number + 1)
                           : write_registers(number, number + 1, packet.rest);
    }
    case 'm': return read_memory(packet);
    case 'M':
    case 'X': return write_memory(packet, letter == 'X');
    case 'Z':
    case 'z': return change_point(packet, letter == 'Z');
    case 'c':
    case 'C':
    case 's':
    case 'S': return resume_plainly(letter, packet);
    case 'H': return select_thread(packet);
    case 'T': return parse_thread(packet.rest) ? kOk : kMalformed;
    case 'D': state_ = State::kDetached; return kOk;
    case 'k': state_ = State::kKilled; return std::nullopt;
    case 'q': return query(packet);
    case 'v': return verbose(packet);
    case 'Q':
      if (packet.rest != "StartNoAckMode") return kUnsupported;
      acknowledging_ = false;
      return kOk;
    default: return kUnsupported;
  }
}

Stub::Reply Stub::query(Cursor& packet) {
  if (packet.skip("Supported")) {
    names_breakpoints_ = packet.rest.find("swbreak+") != std::string_view::npos;
    return fmt::format(
        "PacketSize={:x};QStartNoAckMode+;qXfer:features:read+;qXfer:exec-file:read+;swbreak+;hwbreak+;"
        "vContSupported+",
        kMaxPacketBytes);
  }
  if (packet.skip("Xfer:features:read:")) {
    return packet.until(':') == "target.xml" ? packet.part_of(target_description()) : "E00";
  }
  if (packet.skip("Xfer:exec-file:read:")) {
    packet.until(':');
    return packet.part_of(target_.symbol_file());
  }
  if (packet.skip("Rcmd,")) {
    print(target_.monitor(stop_.hart, required(from_hex(packet.rest))));
    return kOk;
  }
  if (packet.skip("ThreadExtraInfo,")) {
    const unsigned hart = required(parse_thread(packet.rest));
    const lx_hart& state = target_.hart(hart);
    return to_hex(fmt::format("hart {}, ACR{}{}", hart, lx_ring(&state.system),
                              state.run_state == LX_HART_WAITING ? ", asleep" : ""));
  }
  if (packet.rest == "fThreadInfo") {
    std::string list = "m1";
    for (unsigned hart = 1; hart < target_.harts(); ++hart) list += fmt::format(",{:x}", hart + 1);
    return list;
  }
  if (packet.rest == "sThreadInfo") return "l";
  if (packet.rest == "C") return fmt::format("QC{:x}", selected_ + 1);
  return packet.skip("Attached") ? "0" : kUnsupported;
}

Stub::Reply Stub::verbose(Cursor& packet) {
  if (packet.rest == "Cont?") return "vCont;c;C;s;S";
  if (packet.skip("Cont;")) return resume_threads(packet);
  if (!packet.skip("Kill")) return kUnsupported;
  state_ = State::kKilled;
  return kOk;
}

// Empty for "any" and "all".
std::optional<unsigned> Stub::parse_thread(std::string_view text) const {
  if (text == "-1") return std::nullopt;
  const uint64_t thread = required(hex_number(text));
  if (thread > target_.harts()) throw Malformed{};
  return thread ? std::optional<unsigned>(thread - 1) : std::nullopt;
}

std::string Stub::select_thread(Cursor& packet) {
  const char purpose = packet.letter();
  const std::optional<unsigned> hart = parse_thread(packet.rest);
  if (purpose == 'c') to_continue_ = hart;
  if (purpose == 'g' && hart) selected_ = *hart;
  return kOk;
}

std::string Stub::read_registers(unsigned first, unsigned end) {
  std::string bytes;
  for (unsigned number = first; number < end; ++number) {
    append_integer(bytes, read_register(target_.hart(selected_), number), kRegisterBytes);
  }
  return to_hex(bytes);
}

std::string Stub::write_registers(unsigned first, unsigned end, std::string_view text) {
  const std::string bytes = required(from_hex(text));
  if (bytes.size() != (end - first) * kRegisterBytes) return kMalformed;
  for (unsigned number = first; number < end; ++number) {
    const uint64_t value = load_integer(bytes.substr((number - first) * kRegisterBytes, kRegisterBytes));
    number == kPcRegister ? move_pc(selected_, value)
                          : write_register(target_.hart(selected_), number, value);
  }
  return kOk;
}

// A new PC abandons the open block. GDB puts the old PC back after it has called a function, and then the
// block must go on.
void Stub::move_pc(unsigned hart, uint64_t pc) {
  lx_hart& state = target_.hart(hart);
  if (pc == state.pc) return;
  if (left_blocks_.size() == kMaxPoints) left_blocks_.clear();
  if (state.block.phase >= LX_PHASE_HEADER) left_blocks_[{hart, state.pc}] = {state.block, state.header};
  state.pc = pc;
  state.run_state = LX_HART_RUNNING;
  state.block = {};
  state.block.pc = pc;
  if (const auto left = left_blocks_.extract({hart, pc})) std::tie(state.block, state.header) = left.mapped();
}

// As much as can be read.
std::string Stub::read_memory(Cursor& packet) {
  const uint64_t address = packet.number(',');
  std::string bytes(std::min<uint64_t>(packet.number(), kMaxReplyBytes), '\0');
  for (size_t done = 0, part = 0; done < bytes.size(); done += part) {
    part = std::min<size_t>(bytes.size() - done, kPageBytes - (address + done) % kPageBytes);
    if (address + done >= address && target_.read(selected_, address + done, &bytes[done], part)) continue;
    return done ? to_hex(bytes.substr(0, done)) : kNoMemory;
  }
  return to_hex(bytes);
}

std::string Stub::write_memory(Cursor& packet, bool binary) {
  const uint64_t address = packet.number(','), size = packet.number(':');
  const std::string bytes = binary ? std::string(packet.rest) : required(from_hex(packet.rest));
  if (bytes.size() != size) return kMalformed;
  return target_.write(selected_, address, bytes.data(), size) ? kOk : kNoMemory;
}

std::string Stub::change_point(Cursor& packet, bool insert) {
  const uint64_t kind = packet.number(','), address = packet.number(','), size = packet.number();
  if (kind > Watch::kAccess) return kUnsupported;
  const auto change = [insert](auto& points, const auto& point) {
    if (insert && points.size() == kMaxPoints) return kFull;
    insert ? void(points.insert(point)) : void(points.erase(point));
    return kOk;
  };
  if (kind < Watch::kWrite) return change(breakpoints_[kind], address);
  return size && size - 1 <= ~address ? change(watches_, Watch{kind, address, size}) : kMalformed;
}

std::set<uint64_t> Stub::breakpoints() const {
  std::set<uint64_t> all = breakpoints_[0];
  all.insert(breakpoints_[1].begin(), breakpoints_[1].end());
  return all;
}

const Watch* Stub::watch_at(uint64_t address) const {
  const auto found = std::find_if(watches_.begin(), watches_.end(), [address](const Watch& watch) {
    return address - watch.address < watch.size;
  });
  return found == watches_.end() ? nullptr : &*found;
}

// "c [ADDRESS]" and "C SIGNAL[;ADDRESS]", and the same with s. With a thread chosen by Hc, only that moves.
Stub::Reply Stub::resume_plainly(char action, Cursor& packet) {
  const unsigned hart = to_continue_.value_or(selected_);
  const uint64_t bit = uint64_t{1} << hart;
  const bool signalled = (action == 'C' || action == 'S') && packet.number() != 0;
  if (!packet.rest.empty()) move_pc(hart, packet.number());
  return resume(
      {to_continue_ ? bit : UINT64_MAX, action == 's' || action == 'S' ? bit : 0, signalled ? bit : 0});
}

// The first action that matches a thread is its own.
Stub::Reply Stub::resume_threads(Cursor& packet) {
  Resumption resumption;
  do {
    Cursor item(packet.until(';'));
    const char action = item.letter();
    if (std::string_view("cCsS").find(action) == std::string_view::npos) return kMalformed;
    const bool signalled = action == 'C' || action == 'S' ? item.number(':') != 0 : !item.until(':').empty();
    const std::optional<unsigned> hart = item.rest.empty() ? std::nullopt : parse_thread(item.rest);
    const uint64_t named = (hart ? uint64_t{1} << *hart : UINT64_MAX) & ~resumption.moving;
    resumption.moving |= named;
    if (action == 's' || action == 'S') resumption.stepping |= named;
    if (signalled) resumption.signalled |= named;
  } while (!packet.rest.empty());
  return resume(resumption);
}

// On a RISC-V a watchpoint stops before the access, so GDB lifts it and steps once. Here the access is done.
Stub::Reply Stub::resume(const Resumption& resumption) {
  resumption_ = resumption;
  state_ = State::kRunning;
  if (stop_.kind == Stop::kWatchpoint && (resumption.stepping >> stop_.hart & 1) &&
      !watch_at(stop_.address)) {
    report({stop_.hart});
  }
  return std::nullopt;
}

std::string Stub::stop_reply() const {
  std::string reply = fmt::format("T{:02x}thread:{:x};", static_cast<int>(stop_.signal), stop_.hart + 1);
  if (stop_.kind == Stop::kBreakpoint && names_breakpoints_) {
    reply += breakpoints_[0].count(stop_.address) ? "swbreak:;" : "hwbreak:;";
  }
  if (const Watch* watch = stop_.kind == Stop::kWatchpoint ? watch_at(stop_.address) : nullptr) {
    const char* prefix = watch->kind == Watch::kRead ? "r" : watch->kind == Watch::kAccess ? "a" : "";
    reply += fmt::format("{}watch:{:x};", prefix, stop_.address);
  }
  return reply;
}

void Stub::print(std::string_view text) {
  for (size_t done = 0; done < text.size(); done += kMaxReplyBytes) {
    send("O" + to_hex(text.substr(done, kMaxReplyBytes)));
  }
}

void Stub::report(const Stop& stop) {
  stop_ = stop;
  selected_ = stop.hart;
  state_ = State::kStopped;
  send(stop_reply());
}

void Stub::report_exit(int status) { send(fmt::format("W{:02x}", status)); }
void Stub::report_death(Signal signal) { send(fmt::format("X{:02x}", static_cast<int>(signal))); }

}  // namespace linxsim::gdb
