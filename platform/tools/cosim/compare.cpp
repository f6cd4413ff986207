#include "platform/tools/cosim/compare.hpp"

#include <fmt/core.h>

#include "modules/isa/syntax/print.h"

namespace linxsim {
namespace {

struct Pattern {
  uint64_t length, mask, match;
  uint64_t any_of = 0;  // one of these bits must be set: the branch type
};

// By encoding and not by meaning, since both ends must drop the very same forms as LinxCore's
// cosim/linxcore_lockstep_runner.cpp does. Of the 32-bit block starts that is only BSTART.STD.
constexpr Pattern kFiltered[] = {
    {2, 0xC77F, 0x0000, 0x3800},             // C.BSTART.STD and .FP
    {2, 0x000F, 0x0002},                     // C.BSTART DIRECT
    {2, 0x000F, 0x0004},                     // C.BSTART COND
    {2, 0xFFFF, 0x0840},                     // C.BSTART.SYS
    {2, 0x3FFF, 0x08C0},                     // C.BSTART.MPAR, .MSEQ, .VPAR and .VSEQ
    {4, 0x0FFF, 0x0001, 0x7000},             // BSTART.STD
    {4, 0x407F, 0x0041},                     // FENTRY, FEXIT, FRET.RA and FRET.STK
    {6, 0x00FF000F, 0x0001000E, 0x70000000}  // HL.BSTART
};

uint64_t encoding(const CommitRecord& record) {
  const bool is_short = record.len == 2 || record.len == 4 || record.len == 6;
  return is_short ? lx_low_bytes(record.insn, static_cast<unsigned>(record.len)) : record.insn;
}

// The RTL and QEMU number the trap for a target that is no block start differently.
uint64_t common_cause(uint64_t cause) {
  constexpr uint64_t kRtlBadTarget = 0xB001, kQemuBadTarget = 0x10105;
  return cause == kQemuBadTarget ? kRtlBadTarget : cause;
}

std::string effects(const CommitRecord& record) {
  std::string text;
  if (record.wb_valid) {
    const std::string name = record.wb_rd < LX_GPR_COUNT
                                 ? lx_register_name(static_cast<unsigned>(record.wb_rd))
                                 : fmt::format("r{}", record.wb_rd);
    text += fmt::format("  {}={:#x}", name, record.wb_data);
  }
  if (record.mem_valid) {
    text += fmt::format("  {} {} [{:#x}]={:#x}", record.mem_is_store ? "store" : "load", record.mem_size,
                        record.mem_addr, record.mem_is_store ? record.mem_wdata : record.mem_rdata);
  }
  if (record.trap_valid) text += fmt::format("  trap {:#x} ({:#x})", record.trap_cause, record.traparg0);
  if (record.next_pc != record.pc + record.len) text += fmt::format("  next {:#x}", record.next_pc);
  return text;
}

}  // namespace

bool has_effect(const CommitRecord& record) {
  return record.wb_valid || record.mem_valid || record.trap_valid;
}

bool is_filtered(const CommitRecord& record) {
  if (!record.pc && !record.insn && !record.len) return true;
  if (has_effect(record)) return false;
  for (const Pattern& pattern : kFiltered) {
    if (record.len == pattern.length && (record.insn & pattern.mask) == pattern.match &&
        (!pattern.any_of || (record.insn & pattern.any_of))) {
      return true;
    }
  }
  return false;
}

bool starts_block(const CommitRecord& record) {
  lx_insn insn;
  lx_decode(encoding(record), record.pc, &insn);
  return insn.length == record.len && lx_starts_block(&insn);
}

std::optional<Difference> first_difference(const CommitRecord& reference, const CommitRecord& dut) {
  const bool writes = reference.wb_valid, accesses = reference.mem_valid, traps = reference.trap_valid;
  const bool stores = accesses && reference.mem_is_store;
  const struct {
    const char* field;
    bool counts;
    uint64_t expected, actual;
  } checks[] = {
      {"pc", true, reference.pc, dut.pc},
      {"len", true, reference.len, dut.len},
      {"insn", true, encoding(reference), encoding(dut)},
      {"wb_valid", true, reference.wb_valid, dut.wb_valid},
      {"wb_rd", writes, reference.wb_rd, dut.wb_rd},
      {"wb_data", writes, reference.wb_data, dut.wb_data},
      {"mem_valid", true, reference.mem_valid, dut.mem_valid},
      {"mem_is_store", accesses, reference.mem_is_store, dut.mem_is_store},
      {"mem_addr", accesses, reference.mem_addr, dut.mem_addr},
      {"mem_size", accesses, reference.mem_size, dut.mem_size},
      {"mem_wdata", stores, reference.mem_wdata, dut.mem_wdata},
      {"mem_rdata", accesses && !stores, reference.mem_rdata, dut.mem_rdata},
      {"trap_valid", true, reference.trap_valid, dut.trap_valid},
      {"trap_cause", traps && common_cause(reference.trap_cause) != common_cause(dut.trap_cause),
       reference.trap_cause, dut.trap_cause},
      {"traparg0", traps, reference.traparg0, dut.traparg0},
      {"next_pc", true, reference.next_pc, dut.next_pc},
  };
  for (const auto& check : checks) {
    if (check.counts && check.expected != check.actual)
      return Difference{check.field, check.expected, check.actual};
  }
  return std::nullopt;
}

std::string disassembly(uint64_t insn, uint64_t pc) {
  char text[LX_PRINT_CAPACITY];
  lx_print(insn, pc, text, sizeof text);
  std::string line = text;
  for (char& letter : line) letter = letter == '\t' ? ' ' : letter;
  return line;
}

std::string describe(const CommitRecord& record) {
  const std::string bits = fmt::format("{:0{}x}", encoding(record), record.len <= 8 ? 2 * record.len : 0);
  const std::string instruction = record.len ? disassembly(encoding(record), record.pc) : "(no instruction)";
  const std::string results = effects(record);
  return fmt::format("{:#010x}  {:<12}  {:<{}}{}", record.pc, bits, instruction, results.empty() ? 0 : 32,
                     results);
}

}  // namespace linxsim
