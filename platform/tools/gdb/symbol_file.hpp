// What tells GDB about the program: an ELF file of the borrowed architecture with the program's symbols, its
// stack frames, and a line table into a listing of its Linx instructions.
#pragma once

#include <string>

#include "platform/support/temporary_folder.hpp"

namespace linxsim {

class Soc;

namespace gdb {

// Both files are in a private temporary folder, for as long as this lives.
class SymbolFile {
 public:
  // Throws Error, as making a SymbolFile does.
  void write(Soc& soc) const;
  std::string path() const { return folder_.path() + "/symbols.elf"; }

 private:
  TemporaryFolder folder_{"--gdb"};
};

}  // namespace gdb
}  // namespace linxsim
