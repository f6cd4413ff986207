// What tells GDB about the program: an ELF file of the borrowed architecture with the program's symbols, its
// stack frames, and a line table into a listing of its Linx instructions.
#pragma once

#include <string>

namespace linxsim {

class Soc;

namespace gdb {

// Both files are in a private temporary folder, for as long as this lives.
class SymbolFile {
 public:
  SymbolFile();  // throws Error, as write() does
  SymbolFile(const SymbolFile&) = delete;
  SymbolFile& operator=(const SymbolFile&) = delete;
  ~SymbolFile();

  void write(Soc& soc) const;
  std::string path() const { return folder_ + "/symbols.elf"; }

 private:
  std::string listing_path() const { return folder_ + "/listing.s"; }

  std::string folder_;
};

}  // namespace gdb
}  // namespace linxsim
