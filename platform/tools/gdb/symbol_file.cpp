#include "platform/tools/gdb/symbol_file.hpp"

#include <elf.h>

#include <cstring>

#include "platform/soc/parts.hpp"
#include "platform/support/output_file.hpp"
#include "platform/tools/gdb/listing.hpp"

namespace linxsim::gdb {
namespace {

using namespace std::string_literals;

constexpr size_t kMaxSegments = 1000;

template <class Plain>
std::string_view bytes_of(const Plain& plain) {
  return {reinterpret_cast<const char*>(&plain), sizeof plain};
}

// Sections only, and none with the program's bytes: GDB reads those from the machine.
class ElfWriter {
 public:
  uint32_t add_name(std::string_view name) {
    const auto offset = static_cast<uint32_t>(names_.size());
    names_.append(name) += '\0';
    return offset;
  }

  uint32_t next_index() const { return static_cast<uint32_t>(sections_.size() / sizeof(Elf64_Shdr)); }

  void add_section(const char* name, Elf64_Shdr header, const std::string& contents) {
    header.sh_name = add_name(name);
    header.sh_offset = file_.size();
    if (header.sh_type != SHT_NOBITS) header.sh_size = contents.size();
    file_ += contents;
    file_.append(-file_.size() % 8, '\0');
    sections_ += bytes_of(header);
  }

  void add_section(const char* name, uint32_t type, const std::string& contents) {
    add_section(name, {0, type, 0, 0, 0, 0, 0, 0, 1, 0}, contents);
  }

  std::string finish(uint64_t entry) {
    add_section(".strtab", SHT_STRTAB, names_);
    Elf64_Ehdr header{};
    std::memcpy(header.e_ident, ELFMAG "\2\1\1", SELFMAG + 3);  // 64 bits, little-endian, version 1
    header.e_type = ET_EXEC;
    header.e_machine = EM_RISCV;
    header.e_version = EV_CURRENT;
    header.e_entry = entry;
    header.e_shoff = file_.size();
    header.e_ehsize = sizeof header;
    header.e_shentsize = sizeof(Elf64_Shdr);
    header.e_shnum = static_cast<uint16_t>(next_index());
    header.e_shstrndx = header.e_shnum - 1;
    return file_.replace(0, sizeof header, bytes_of(header)) + sections_;
  }

 private:
  std::string file_ = std::string(sizeof(Elf64_Ehdr), '\0'), names_ = "\0"s;
  std::string sections_ = std::string(sizeof(Elf64_Shdr), '\0');
};

uint16_t section_of(const Image& image, uint64_t address) {
  for (size_t i = 0; i < std::min(image.segment_count, kMaxSegments); ++i) {
    if (address - image.segments[i].virtual_address < image.segments[i].memory_size) return i + 1;
  }
  return SHN_ABS;
}

// Comes last before the names, to which it refers.
void add_symbols(ElfWriter& elf, const Image& image) {
  std::string table(sizeof(Elf64_Sym), '\0');
  uint32_t first_global = 0;
  for (const bool global : {false, true}) {
    first_global = static_cast<uint32_t>(table.size() / sizeof(Elf64_Sym));
    for (size_t i = 0; i < image.symbol_count; ++i) {
      const lx_symbol& symbol = image.symbols[i];
      if (symbol.is_global != global) continue;
      const unsigned char info =
          ELF64_ST_INFO(global ? STB_GLOBAL : STB_LOCAL, symbol.is_function ? STT_FUNC : STT_NOTYPE);
      table += bytes_of(Elf64_Sym{elf.add_name(symbol.name), info, 0, section_of(image, symbol.address),
                                  symbol.address, symbol.size});
    }
  }
  elf.add_section(".symtab",
                  {0, SHT_SYMTAB, 0, 0, 0, 0, elf.next_index() + 1, first_global, 8, sizeof(Elf64_Sym)},
                  table);
}

}  // namespace

void SymbolFile::write(Soc& soc) const {
  const Image& image = parts_of(soc).image;
  ElfWriter elf;
  Listing listing(soc, folder_.path());
  for (size_t i = 0; i < std::min(image.segment_count, kMaxSegments); ++i) {
    const lx_segment& segment = image.segments[i];
    const bool is_code = segment.flags & LX_SEGMENT_EXECUTE;
    const uint64_t flags = SHF_ALLOC | (is_code ? SHF_EXECINSTR : SHF_WRITE);
    elf.add_section(is_code ? ".text" : ".data",
                    {0, SHT_NOBITS, flags, segment.virtual_address, 0, segment.memory_size, 0, 0, 1, 0}, {});
    if (is_code) listing.add(segment);
  }
  elf.add_section(".debug_abbrev", SHT_PROGBITS, listing.abbreviations);
  elf.add_section(".debug_info", SHT_PROGBITS, listing.units);
  elf.add_section(".debug_line", SHT_PROGBITS, listing.lines);
  elf.add_section(".debug_frame", SHT_PROGBITS, listing.frames.finish());
  for (const char* name : {".debug_str", ".debug_str_offsets", ".debug_line_str", ".debug_addr",
                           ".debug_ranges", ".debug_rnglists", ".debug_loc", ".debug_loclists"}) {
    if (const std::string contents = debug_section(image, name); !contents.empty())
      elf.add_section(name, SHT_PROGBITS, contents);
  }
  add_symbols(elf, image);
  write_file(folder_.path() + "/listing.s",
             listing.text);  // first, or GDB warns that it is newer than the program
  write_file(path(), elf.finish(image.entry));
}

}  // namespace linxsim::gdb
