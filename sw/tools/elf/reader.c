#include "sw/tools/elf/reader.h"

#include <inttypes.h>
#include <string.h>

static const char* machine_name(unsigned machine) {
  switch (machine) {
    case EM_386: return "x86";
    case EM_X86_64: return "x86-64";
    case EM_ARM: return "Arm";
    case EM_AARCH64: return "AArch64";
    case EM_RISCV: return "RISC-V";
    default: return "another processor";
  }
}

static void end_elf(void* elf) { elf_end(elf); }

void lx_elf_end_later(lx_workspace* work, Elf* elf) { lx_defer(work, end_elf, elf); }

Elf* lx_elf_begin(lx_workspace* work, const char* name, lx_contents contents) {
  elf_version(EV_CURRENT);
  Elf* elf = elf_memory(contents.data, contents.size);
  if (!elf) LX_REFUSE(work, "%s: damaged file: %s", name, elf_errmsg(-1));
  lx_elf_end_later(work, elf);
  return elf;
}

const char* lx_elf_range(const lx_elf_file* file, uint64_t offset, uint64_t size, const char* what) {
  if (offset > file->contents.size || size > file->contents.size - offset) {
    LX_ELF_REFUSE(file, "truncated ELF file: it has %zu bytes, but %s needs %" PRIu64 " at offset %" PRIu64,
                  file->contents.size, what, size, offset);
  }
  return file->contents.data + offset;
}

static void check_identity(const lx_elf_file* file) {
  const char* ident = lx_elf_range(file, 0, EI_NIDENT, "the ELF header");
  if (memcmp(ident, ELFMAG, SELFMAG) != 0) LX_ELF_REFUSE(file, "not an ELF file");
  if (ident[EI_CLASS] == ELFCLASS32) LX_ELF_REFUSE(file, "32-bit ELF file; LinxISA programs are 64-bit");
  if (ident[EI_DATA] == ELFDATA2MSB) LX_ELF_REFUSE(file, "big-endian ELF file; LinxISA is little-endian");
  if (ident[EI_CLASS] != ELFCLASS64 || ident[EI_DATA] != ELFDATA2LSB || ident[EI_VERSION] != EV_CURRENT) {
    LX_ELF_REFUSE(file, "damaged ELF file: unknown class, byte order or version");
  }
}

static void check_table(const lx_elf_file* file, uint64_t offset, unsigned count, unsigned entry_size,
                        size_t expected_size, const char* what) {
  if (count == 0) return;
  if (entry_size != expected_size || offset % sizeof(uint64_t) != 0) {
    LX_ELF_REFUSE(file, "damaged ELF file: %s is misaligned or has entries of the wrong size", what);
  }
  lx_elf_range(file, offset, (uint64_t)count * entry_size, what);
}

lx_elf_file lx_elf_open(lx_workspace* work, const char* name, lx_contents contents) {
  lx_elf_file file = {.work = work, .name = name, .contents = contents};
  const Elf64_Ehdr* header = &file.header;
  check_identity(&file);
  memcpy(&file.header, lx_elf_range(&file, 0, sizeof *header, "the ELF header"), sizeof *header);
  if (header->e_machine != LX_EM_LINX) {
    LX_ELF_REFUSE(&file, "ELF file for %s (machine %u), not for LinxISA (machine %d)",
                  machine_name(header->e_machine), header->e_machine, LX_EM_LINX);
  }
  if (header->e_type != ET_REL && header->e_type != ET_EXEC && header->e_type != ET_DYN) {
    LX_ELF_REFUSE(&file, "ELF file of type %u is neither an executable nor an object", header->e_type);
  }
  check_table(&file, header->e_phoff, header->e_phnum, header->e_phentsize, sizeof(Elf64_Phdr),
              "the program header table");
  // With 65,280 sections or more, e_shnum is 0 and the first entry holds the count.
  check_table(&file, header->e_shoff, header->e_shnum ? header->e_shnum : header->e_shoff != 0,
              header->e_shentsize, sizeof(Elf64_Shdr), "the section header table");
  file.elf = lx_elf_begin(work, name, contents);
  return file;
}

size_t lx_elf_section_count(const lx_elf_file* file) {
  size_t count = 0;
  if (elf_getshdrnum(file->elf, &count) != 0) LX_ELF_REFUSE(file, "damaged ELF file: %s", elf_errmsg(-1));
  return count;
}

GElf_Shdr lx_elf_section(const lx_elf_file* file, size_t index) {
  GElf_Shdr section;
  if (!gelf_getshdr(elf_getscn(file->elf, index), &section)) {
    LX_ELF_REFUSE(file, "damaged ELF file: there is no section %zu", index);
  }
  return section;
}

const char* lx_elf_string(const lx_elf_file* file, size_t table, size_t offset) {
  const bool compressed = lx_elf_section(file, table).sh_flags & SHF_COMPRESSED;
  const char* text = compressed ? NULL : elf_strptr(file->elf, table, offset);
  if (!text) LX_ELF_REFUSE(file, "damaged ELF file: section %zu has no name at offset %zu", table, offset);
  return text;
}

Elf_Data* lx_elf_table(const lx_elf_file* file, size_t index, Elf_Type type, size_t* count) {
  const GElf_Shdr section = lx_elf_section(file, index);
  lx_elf_range(file, section.sh_offset, section.sh_size, "a table");
  Elf_Data* data = elf_getdata(elf_getscn(file->elf, index), NULL);
  if (!data || data->d_type != type) LX_ELF_REFUSE(file, "damaged ELF file: cannot read section %zu", index);
  *count = data->d_size / gelf_fsize(file->elf, type, 1, EV_CURRENT);
  return data;
}

size_t lx_elf_find_section(const lx_elf_file* file, uint32_t type) {
  const size_t count = lx_elf_section_count(file);
  for (size_t i = 1; i < count; i++) {
    if (lx_elf_section(file, i).sh_type == type) return i;
  }
  return 0;
}
