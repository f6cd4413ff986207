#include "platform/gdb/symbol_file.hpp"

#include <elf.h>
#include <unistd.h>

#include <cstdio>
#include <cstring>

#include "modules/isa/print.h"
#include "platform/gdb/dwarf.hpp"
#include "platform/gdb/frames.hpp"
#include "platform/soc/parts.hpp"
#include "platform/support/output_file.hpp"

namespace linxsim::gdb {
namespace {

using namespace std::string_literals;

constexpr size_t kMaxSegments = 1000;
constexpr uint64_t kMaxListedBytes = 8 << 20;

// One line an instruction. GDB looks for no prologue in a unit whose language is assembly, so a breakpoint on
// a function stays at its first byte.
class Listing {
 public:
  explicit Listing(Soc& soc) : soc_(soc), image_(parts_of(soc).image) {}

  void add(const lx_segment& segment) {
    const uint64_t size = std::min(segment.memory_size, bytes_left_);
    std::string code(size + sizeof(uint64_t), '\0');
    if (!size || !soc_.read(segment.address, code.data(), size)) return;
    bytes_left_ -= size;
    const uint64_t base = segment.virtual_address;
    add_unit(base, base + size);
    std::string program = "\0\x09\x02"s;  // set the address
    append_integer(program, base, 8);
    frames.begin_function(true);
    uint64_t row_line = 1;
    for (uint64_t offset = 0, length = 0; offset < size; offset += length) {
      length = add_instruction(base + offset, load_integer(code.substr(offset, sizeof(uint64_t))));
      program += '\x03';  // advance the line, make a row, advance the address
      append_leb(program, static_cast<int64_t>(line_ - std::exchange(row_line, line_)));
      program += {'\x01', '\x02', static_cast<char>(length)};
    }
    // Version 2, with nine standard opcodes, no folder and one file; then the end of the sequence.
    const std::string header = "\x01\x01\0\x01\x0A\0\x01\x01\x01\x01\0\0\0\x01\0listing.s\0\0\0\0\0"s;
    lines += with_length("\x02\0"s + with_length(header) + program + "\0\x01\x01"s);
  }

  // A compilation unit with no children: its name, folder, language, first and last address, and line table.
  const std::string abbreviations = "\x01\x11\0\x03\x08\x1B\x08\x13\x05\x11\x01\x12\x01\x10\x06\0\0\0"s;
  std::string folder, text, units, lines;
  FrameTable frames;

 private:
  void add_unit(uint64_t low, uint64_t high) {
    constexpr unsigned kAssembly = 0x8001;
    std::string unit = "\x03\0\0\0\0\0\x08\x01listing.s\0"s + folder + '\0';
    append_integer(unit, kAssembly, 2);
    append_integer(unit, low, 8);
    append_integer(unit, high, 8);
    append_integer(unit, lines.size(), 4);
    units += with_length(unit);
  }

  // Returns its length, cut short at a symbol so that data among the code does not hide what follows.
  uint64_t add_instruction(uint64_t pc, uint64_t bits) {
    const lx_symbol *const first = image_.symbols, *const end = first + image_.symbol_count;
    const lx_symbol* symbol =
        std::partition_point(first, end, [pc](const lx_symbol& s) { return s.address < pc; });
    for (; symbol != end && symbol->address == pc; ++symbol) {
      std::string label = symbol->name;
      std::replace_if(
          label.begin(), label.end(), [](unsigned char c) { return c < ' '; }, '?');
      add_line(label + ":");
      if (symbol->is_function) frames.begin_function(true);
    }
    if (pc == image_.entry) frames.begin_function(false);
    lx_insn insn;
    lx_decode(bits, pc, &insn);
    if (symbol != end) insn.length = std::min<uint64_t>(insn.length, symbol->address - pc);
    frames.add(pc, insn);
    add_line((lx_starts_block(&insn) ? "    " : "        ") + instruction_text(image_, bits, pc));
    return insn.length;
  }

  void add_line(const std::string& line) {
    text += line + '\n';
    ++line_;
  }

  Soc& soc_;
  const Image& image_;
  uint64_t line_ = 0, bytes_left_ = kMaxListedBytes;
};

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

std::string instruction_text(const Image& image, uint64_t bits, uint64_t pc) {
  const lx_symboliser name_address = [](void* context, uint64_t address, char* text, size_t capacity) {
    const std::string name = static_cast<const Image*>(context)->describe(address);
    return std::snprintf(text, capacity, "%s", name.c_str()) > 0;
  };
  char text[LX_PRINT_CAPACITY];
  lx_print_symbolic(bits, pc, name_address, const_cast<Image*>(&image), text, sizeof text);
  return text;
}

SymbolFile::SymbolFile() {
  const char* chosen = std::getenv("TMPDIR");
  const std::string parent = chosen && chosen[0] == '/' ? chosen : "/tmp";
  folder_ = parent + "/linxsim-XXXXXX";
  if (!mkdtemp(folder_.data())) refuse("--gdb: cannot make a folder in {}: {}", parent, std::strerror(errno));
}

SymbolFile::~SymbolFile() {
  for (const std::string& each : {path(), listing_path(), folder_}) std::remove(each.c_str());
}

void SymbolFile::write(Soc& soc) const {
  const Image& image = parts_of(soc).image;
  ElfWriter elf;
  Listing listing(soc);
  listing.folder = folder_;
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
  add_symbols(elf, image);
  write_file(listing_path(), listing.text);  // first, or GDB warns that it is newer than the program
  write_file(path(), elf.finish(image.entry));
}

}  // namespace linxsim::gdb
