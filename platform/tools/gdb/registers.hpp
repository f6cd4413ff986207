// Linx's registers as GDB numbers them. GDB takes the machine for a 64-bit RISC-V, whose registers have the
// same names and roles, and which it steps without decoding an instruction.
#pragma once

#include <cstdint>
#include <string>

#include "modules/isa/hart.h"

namespace linxsim::gdb {

constexpr unsigned kPcRegister = 32, kRegisterCount = 41;

std::string target_description();
uint64_t read_register(const lx_hart& hart, unsigned number);
// Any but the PC. A write to one that Linx does not have is dropped.
void write_register(lx_hart& hart, unsigned number, uint64_t value);
// The number of R0 to R23. Below kPcRegister it is DWARF's too.
unsigned register_number(unsigned gpr);

}  // namespace linxsim::gdb
