#include "platform/tools/gdb/monitor.hpp"

#include <sstream>

#include "modules/cpu/control.hpp"
#include "modules/isa/interpreter/sequence.h"
#include "modules/isa/system/ssr.h"
#include "platform/soc/parts.hpp"
#include "platform/support/error.hpp"
#include "platform/support/text.hpp"
#include "platform/tools/gdb/listing.hpp"
#include "platform/tools/gdb/packets.hpp"
#include "platform/tools/stats/reading.hpp"

namespace linxsim::gdb {
namespace {

// One command's arguments, and the hart that it is about.
struct Request {
  Soc& soc;
  Cpu& cpu;
  unsigned thread;
  const Image& image;
  std::string first, second;

  const lx_hart& hart() const { return control_of(cpu).hart(thread); }

  std::string place(uint64_t address) const {
    const std::string name = image.describe(address);
    return name.empty() ? fmt::format("{:#x}", address) : fmt::format("{:#x} <{}>", address, name);
  }
};

uint64_t parse_address(const Request& request) {
  if (request.first.empty() || request.first == "pc") return request.hart().pc;
  if (const lx_symbol* symbol = lx_image_find_symbol(&request.image, request.first.c_str())) {
    return symbol->address;
  }
  const std::optional<uint64_t> address = parse_number(request.first);
  if (!address) refuse("'{}' is neither a symbol nor an address", request.first);
  return *address;
}

std::string disassemble(const Request& request) {
  constexpr uint64_t kUsual = 10, kMost = 1000;
  uint64_t address = parse_address(request);
  const uint64_t count = request.second.empty() ? kUsual : parse_number(request.second).value_or(0);
  if (count < 1 || count > kMost) refuse("the count must be from 1 to {}", kMost);
  CpuControl& cpu = control_of(request.cpu);
  std::string text;
  for (uint64_t i = 0; i < count; ++i) {
    uint64_t bits = 0;
    if (!cpu.peek(request.thread, address, &bits, sizeof(uint16_t)) ||
        !cpu.peek(request.thread, address, &bits, lx_insn_length(bits))) {
      return text + fmt::format("{:#x} cannot be read\n", address);
    }
    text += fmt::format("{} {}:  {}\n", address == request.hart().pc ? "=>" : "  ", request.place(address),
                        instruction_text(request.image, bits, address));
    address += lx_insn_length(bits);
  }
  return text;
}

std::string system_registers(const Request& request) {
  constexpr uint32_t kNumbers = LX_RING_COUNT * 0x1000;
  uint32_t wanted = 0;
  const bool all = request.first.empty();
  if (!all && !lx_ssr_number(request.first.data(), request.first.size(), &wanted)) {
    wanted =
        static_cast<uint32_t>(std::min<uint64_t>(parse_number(request.first).value_or(kNumbers), kNumbers));
  }
  std::string text;
  for (uint32_t number = 0; number < kNumbers; ++number) {
    uint64_t value = 0;
    if (!lx_ssr_peek(&request.hart(), number, &value) || (all ? value == 0 : number != wanted)) continue;
    char name[LX_SSR_NAME_CAPACITY] = "";
    lx_ssr_name(number, name);
    text += fmt::format("{:#06x} {:<24} {:#x}\n", number, name, value);
  }
  if (text.empty()) refuse("'{}' is no system register that can be read", request.first);
  return text;
}

std::string queues(const Request& request) {
  std::string text;
  for (unsigned i = 0; i < LX_QUEUE_DEPTH; ++i) {
    text += fmt::format("t#{0} {1:#018x}   u#{0} {2:#018x}\n", i + 1,
                        lx_read_register(&request.hart(), LX_SRC_T1 + i),
                        lx_read_register(&request.hart(), LX_SRC_U1 + i));
  }
  return text;
}

std::string block(const Request& request) {
  constexpr const char* kPhases[] = {"at an entry, with no block open",
                                     "between blocks, after one that fell through",
                                     "between blocks, after one that was taken",
                                     "in a header",
                                     "in a block's instructions",
                                     "in a B.TEXT body",
                                     "in a template"};
  constexpr const char* kTypes[] = {"STD",  "FP",  "SYS",  "MPAR", "MSEQ", "VPAR",
                                    "VSEQ", "TMA", "CUBE", "TEPL", "FIXP"};
  constexpr const char* kExits[] = {"none", "FALL", "DIRECT", "COND", "CALL", "IND", "ICALL", "RET"};
  const lx_hart& hart = request.hart();
  const lx_block& now = hart.block;
  std::string text = fmt::format("pc         {}, {}\n", request.place(hart.pc), kPhases[now.phase]);
  if (now.phase == LX_PHASE_ENTRY) return text;
  text += fmt::format("block      {}, type {}, exit {}\n", request.place(now.pc), kTypes[now.type],
                      kExits[now.exit_kind]);
  if (lx_exit_is_indirect(now.exit_kind) ? now.has_target : now.exit_kind > LX_EXIT_FALL) {
    text += fmt::format("target     {}\n", request.place(now.target));
  }
  if (now.exit_kind == LX_EXIT_COND) text += fmt::format("condition  {}\n", now.condition);
  if (now.has_body) text += fmt::format("body       {}\n", request.place(now.body));
  if (now.phase == LX_PHASE_TEMPLATE) text += fmt::format("progress   {}\n", now.progress);
  for (unsigned i = 0; lx_in_engine_header(&now) && i < hart.header.count; ++i) {
    const lx_descriptor& descriptor = hart.header.descriptors[i];
    text += fmt::format("descriptor {}\n", instruction_text(request.image, descriptor.raw, descriptor.pc));
  }
  return text;
}

std::string order_of(const lx_tile& tile) {
  if (tile.order != LX_ORDER_NZ && tile.order != LX_ORDER_ZN) return "";
  return fmt::format(", {} by {} in {} order", tile.rows, tile.columns,
                     tile.order == LX_ORDER_NZ ? "NZ" : "ZN");
}

std::string tiles(const Request& request) {
  constexpr size_t kBytesALine = 32;
  lx_tile_file& file = control_of(request.cpu).hart(request.thread).tiles;
  std::string text;
  for (unsigned id = 0; id <= LX_TILE_ACCUMULATOR; ++id) {
    const std::string name = id == LX_TILE_ACCUMULATOR
                                 ? "acc"
                                 : fmt::format("{}#{}", "tumn"[id / LX_HAND_DEPTH], id % LX_HAND_DEPTH + 1);
    const lx_tile& tile = *lx_tile_at(&file, id);
    const bool named = name == lower_case(request.first);
    if (named || (request.first.empty() && tile.size)) {
      text += fmt::format("{}: {} bytes{}\n", name, tile.size, order_of(tile));
    }
    const std::string_view bytes(reinterpret_cast<const char*>(tile.bytes), named ? tile.size : 0);
    for (size_t at = 0; at < bytes.size(); at += kBytesALine) {
      text += fmt::format("{:04x}  {}\n", at, to_hex(bytes.substr(at, kBytesALine)));
    }
  }
  if (text.empty() && !request.first.empty()) refuse("the tiles are t#1 to n#8, and acc");
  return text.empty() ? "no tile has been written\n" : text;
}

std::string pipeline(const Request& request) {
  const std::string text = control_of(request.cpu).describe_pipeline();
  return text.empty() ? "the pipeline is empty: it has not run yet\n" : text;
}

std::string counters(const Request& request) {
  std::string text =
      fmt::format("instructions {}\ncycles {}\n", request.cpu.instructions(), request.cpu.cycles());
  const unsigned core = request.cpu.config().core_id;
  for (const Counters& list :
       {request.cpu.counters(), engine_counters(request.soc, core), request.soc.counters()}) {
    for (const Counter& counter : list) {
      if (counter.value && counter.name.rfind(request.first, 0) == 0) {
        text += fmt::format("{} {}\n", counter.name, counter.value);
      }
    }
  }
  return text;
}

constexpr struct {
  const char *name, *arguments, *help;
  std::string (*run)(const Request&);
} kCommands[] = {
    {"disas", "[SYMBOL|ADDRESS|pc [COUNT]]", "Linx instructions, from memory as it is now", disassemble},
    {"ssr", "[NAME|NUMBER]", "A system register, or all that are not zero", system_registers},
    {"queues", "", "T and U", queues},
    {"block", "", "The open block: its type, exit, target and condition", block},
    {"tiles", "[NAME]", "The tiles in use, or the bytes of one", tiles},
    {"pipeline", "", "What each unit held when the core was stopped", pipeline},
    {"counters", "[PREFIX]", "Counters of the core, its engines and the SoC, if not zero", counters},
};

std::string help() {
  std::string text = "monitor [hart N] COMMAND, by default for the hart that stopped:\n";
  for (const auto& command : kCommands) {
    text += fmt::format("  {:<9}{:<29}{}\n", command.name, command.arguments, command.help);
  }
  return text;
}

std::string dispatch(Soc& soc, uint64_t hart, std::istringstream words) {
  std::string name;
  if (words >> name && name == "hart") {
    words >> name;
    hart = parse_number(name).value_or(UINT64_MAX);
    if (hart >= parts_of(soc).harts()) refuse("the harts are 0 to {}", parts_of(soc).harts() - 1);
    words >> name;
  }
  const unsigned threads = soc.config().cpu.core.threads;
  Request request{
      soc, soc.cpu(hart / threads), static_cast<unsigned>(hart % threads), parts_of(soc).image, {}, {}};
  words >> request.first >> request.second;
  for (const auto& command : kCommands) {
    if (lower_case(name) == command.name) return command.run(request);
  }
  return (name.empty() || name == "help" ? "" : fmt::format("no such command: {}\n", name)) + help();
}

}  // namespace

std::string run_monitor_command(Soc& soc, unsigned hart, const std::string& command) {
  try {
    return dispatch(soc, hart, std::istringstream(command));
  } catch (const Error& error) {
    return std::string(error.what()) + "\n";
  }
}

}  // namespace linxsim::gdb
