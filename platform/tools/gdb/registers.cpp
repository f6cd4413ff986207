#include "platform/tools/gdb/registers.hpp"

#include <fmt/core.h>

namespace linxsim::gdb {
namespace {

enum : unsigned { kA = LX_REG_A0, kS = LX_REG_RA + 1, kX = kS + 9, kT = LX_SRC_T1, kU = LX_SRC_U1 };
enum : unsigned { kAbsent = LX_REG_ZERO, kGp = 100, kTp, kPc };

struct Register {
  const char* name;
  unsigned source;
};

// clang-format off
constexpr Register kRegisters[kRegisterCount] = {
    {"zero", LX_REG_ZERO}, {"ra", LX_REG_RA}, {"sp", LX_REG_SP}, {"gp", kGp}, {"tp", kTp},
    {"t0", kAbsent}, {"t1", kT}, {"t2", kT + 1}, {"s0", kS}, {"s1", kS + 1},
    {"a0", kA}, {"a1", kA + 1}, {"a2", kA + 2}, {"a3", kA + 3},
    {"a4", kA + 4}, {"a5", kA + 5}, {"a6", kA + 6}, {"a7", kA + 7},
    {"s2", kS + 2}, {"s3", kS + 3}, {"s4", kS + 4}, {"s5", kS + 5}, {"s6", kS + 6}, {"s7", kS + 7}, {"s8", kS + 8},
    {"s9", kAbsent}, {"s10", kAbsent}, {"s11", kAbsent},
    {"t3", kT + 2}, {"t4", kT + 3}, {"t5", kAbsent}, {"t6", kAbsent}, {"pc", kPc},
    {"x0", kX}, {"x1", kX + 1}, {"x2", kX + 2}, {"x3", kX + 3},
    {"u1", kU}, {"u2", kU + 1}, {"u3", kU + 2}, {"u4", kU + 3},
};
// clang-format on

std::string feature(const char* name, unsigned first, unsigned end) {
  std::string text = fmt::format("<feature name='{}'>\n", name);
  for (unsigned number = first; number < end; ++number) {
    text +=
        fmt::format("<reg name='{}' bitsize='64' type='int' group='general'/>\n", kRegisters[number].name);
  }
  return text + "</feature>\n";
}

template <class Hart>
auto& storage(Hart& hart, unsigned number) {
  switch (const unsigned source = kRegisters[number].source) {
    case kGp: return hart.system.gp;
    case kTp: return hart.system.tp;
    case kPc: return hart.pc;
    default: return hart.slots[lx_source_slot(source, hart.t_pushes, hart.u_pushes)];
  }
}

}  // namespace

// For Linux, its default, GDB would step by planting breakpoints where a RISC-V instruction leads.
std::string target_description() {
  return "<?xml version='1.0'?>\n<!DOCTYPE target SYSTEM 'gdb-target.dtd'>\n<target version='1.0'>\n"
         "<architecture>riscv:rv64</architecture>\n<osabi>none</osabi>\n" +
         feature("org.gnu.gdb.riscv.cpu", 0, kPcRegister + 1) +
         feature("org.linxsim.linx", kPcRegister + 1, kRegisterCount) + "</target>\n";
}

uint64_t read_register(const lx_hart& hart, unsigned number) { return storage(hart, number); }

void write_register(lx_hart& hart, unsigned number, uint64_t value) {
  if (kRegisters[number].source != kAbsent) storage(hart, number) = value;
}

unsigned register_number(unsigned gpr) {
  unsigned number = 0;
  while (kRegisters[number].source != gpr) ++number;
  return number;
}

}  // namespace linxsim::gdb
