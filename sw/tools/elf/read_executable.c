#include <inttypes.h>
#include <string.h>

#include "sw/tools/elf/reader.h"

static GElf_Phdr program_header(const lx_elf_file* file, size_t index) {
  GElf_Phdr header;
  if (!gelf_getphdr(file->elf, (int)index, &header)) {
    LX_ELF_REFUSE(file, "damaged ELF file: cannot read program header %zu", index);
  }
  return header;
}

static const char* needed_library(const lx_elf_file* file, uint64_t name) {
  const size_t dynamic = lx_elf_find_section(file, SHT_DYNAMIC);
  return dynamic ? lx_elf_string(file, lx_elf_section(file, dynamic).sh_link, name) : "unnamed";
}

// PT_INTERP alone says nothing: the Linx toolchain puts it in static programs too.
static void refuse_shared_libraries(const lx_elf_file* file, const GElf_Phdr* header) {
  const char* bytes = lx_elf_range(file, header->p_offset, header->p_filesz, "the dynamic segment");
  for (size_t offset = 0; offset + sizeof(Elf64_Dyn) <= header->p_filesz; offset += sizeof(Elf64_Dyn)) {
    Elf64_Dyn entry;
    memcpy(&entry, bytes + offset, sizeof entry);
    if (entry.d_tag == DT_NULL) return;
    if (entry.d_tag != DT_NEEDED) continue;
    LX_ELF_REFUSE(file, "dynamically linked: it needs a shared library (%s); link it with -static",
                  needed_library(file, entry.d_un.d_val));
  }
}

static uint64_t load_bias(const lx_elf_file* file, uint64_t base) {
  if (file->header.e_type != ET_DYN) return 0;
  uint64_t lowest = UINT64_MAX;
  uint64_t alignment = LX_IMAGE_PAGE;
  for (size_t i = 0; i < file->header.e_phnum; i++) {
    const GElf_Phdr header = program_header(file, i);
    if (header.p_type != PT_LOAD) continue;
    if (header.p_vaddr < lowest) lowest = header.p_vaddr;
    while (alignment < header.p_align && alignment < LX_MAX_ALIGNMENT) alignment *= 2;
  }
  if (!base && lowest >= LX_DEFAULT_BASE) return 0;
  return lx_align_up(base ? base : LX_DEFAULT_BASE, alignment) - (lowest & ~(alignment - 1));
}

static lx_segment read_segment(const lx_elf_file* file, size_t index, const GElf_Phdr* header,
                               uint64_t bias) {
  const char* what = lx_format(file->work, "segment %zu", index);
  if (header->p_filesz > header->p_memsz) {
    LX_ELF_REFUSE(file, "damaged ELF file: %s has more bytes in the file than in memory", what);
  }
  const lx_segment segment = {
      .address = (header->p_paddr ? header->p_paddr : header->p_vaddr) + bias,
      .virtual_address = header->p_vaddr + bias,
      .bytes =
          (const uint8_t*)lx_elf_range(file, header->p_filesz ? header->p_offset : 0, header->p_filesz, what),
      .size = header->p_filesz,
      .memory_size = header->p_memsz,
      .flags = header->p_flags & (PF_R | PF_W | PF_X),
  };
  if (segment.memory_size > LX_MAX_MEMORY_BYTES)
    LX_ELF_REFUSE(file, "%s is larger than the limit of 64 GiB", what);
  if (!lx_range_fits(segment.address, segment.memory_size)) {
    LX_ELF_REFUSE(file, "%s at 0x%" PRIx64 " wraps around the end of the address space", what,
                  segment.address);
  }
  return segment;
}

// Execution starts with translation off, so a virtual entry point stands for the place where it is loaded.
static uint64_t physical_entry(const lx_program* program, uint64_t entry) {
  LX_EACH(segment, program->segments) {
    if (entry - segment->address < segment->memory_size) return entry;
  }
  LX_EACH(segment, program->segments) {
    const uint64_t offset = entry - segment->virtual_address;
    if (offset < segment->memory_size) return segment->address + offset;
  }
  return entry;
}

static void read_symbols(const lx_elf_file* file, uint64_t bias, lx_program* program) {
  size_t table = lx_elf_find_section(file, SHT_SYMTAB);
  if (!table) table = lx_elf_find_section(file, SHT_DYNSYM);
  if (!table) return;
  size_t count = 0;
  Elf_Data* data = lx_elf_table(file, table, ELF_T_SYM, &count);
  const size_t names = lx_elf_section(file, table).sh_link;
  GElf_Sym entry;
  for (size_t i = 1; i < count && gelf_getsym(data, (int)i, &entry); i++) {
    const unsigned type = GELF_ST_TYPE(entry.st_info);
    if (entry.st_shndx == SHN_UNDEF || type > STT_FUNC) continue;
    const char* name = lx_elf_string(file, names, entry.st_name);
    if (!lx_is_listed_symbol(name)) continue;
    *LX_PUSH(file->work, program->symbols) =
        (lx_symbol){name, entry.st_value + (entry.st_shndx == SHN_ABS ? 0 : bias), entry.st_size,
                    type == STT_FUNC, GELF_ST_BIND(entry.st_info) != STB_LOCAL};
  }
}

// The program runs without them, so one that is damaged is passed over.
static void read_debug_sections(const lx_elf_file* file, lx_program* program) {
  size_t names = 0;
  if (elf_getshdrstrndx(file->elf, &names) != 0) return;
  for (Elf_Scn* section = NULL; (section = elf_nextscn(file->elf, section));) {
    GElf_Shdr header;
    const char* name = gelf_getshdr(section, &header) ? elf_strptr(file->elf, names, header.sh_name) : NULL;
    if (!name || !lx_is_debug_section(name, header.sh_type, header.sh_flags)) continue;
    if (header.sh_offset > file->contents.size || header.sh_size > file->contents.size - header.sh_offset)
      continue;
    *LX_PUSH(file->work, program->debug_sections) =
        (lx_debug_section){name, file->contents.data + header.sh_offset, header.sh_size};
  }
}

lx_program lx_elf_read_executable(const lx_elf_file* file, uint64_t base) {
  lx_program program = {.name = file->name};
  const uint64_t bias = load_bias(file, base);
  for (size_t i = 0; i < file->header.e_phnum; i++) {
    const GElf_Phdr header = program_header(file, i);
    if (header.p_type == PT_DYNAMIC) refuse_shared_libraries(file, &header);
    if (header.p_type != PT_LOAD || (header.p_memsz == 0 && header.p_filesz == 0)) continue;
    const lx_segment segment = read_segment(file, i, &header, bias);
    *LX_PUSH(file->work, program.segments) = segment;
    if (file->header.e_phoff - header.p_offset < header.p_filesz) {
      program.program_headers = segment.address + (file->header.e_phoff - header.p_offset);
      program.program_header_count = file->header.e_phnum;
    }
  }
  if (program.segments.count == 0) LX_ELF_REFUSE(file, "ELF executable has no segment to load");
  if (file->header.e_type == ET_DYN && file->header.e_entry == 0) {
    LX_ELF_REFUSE(file, "a shared library, not an executable: it has no entry point");
  }
  program.entry = physical_entry(&program, file->header.e_entry + bias);
  read_symbols(file, bias, &program);
  if (bias == 0) read_debug_sections(file, &program);
  return program;
}
