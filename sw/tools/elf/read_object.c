#include <inttypes.h>
#include <string.h>

#include "sw/tools/elf/reader.h"

static uint64_t checked_alignment(const lx_elf_file* file, const char* name, uint64_t alignment) {
  if ((alignment & (alignment - 1)) != 0 || alignment > LX_MAX_ALIGNMENT) {
    LX_ELF_REFUSE(file, "'%s' has alignment %" PRIu64 ", which is not a power of two up to 1 GiB", name,
                  alignment);
  }
  return alignment ? alignment : 1;
}

static void check_size(const lx_elf_file* file, const char* name, uint64_t size) {
  if (size > LX_MAX_MEMORY_BYTES) LX_ELF_REFUSE(file, "'%s' is larger than the limit of 64 GiB", name);
}

static void read_sections(const lx_elf_file* file, lx_object* object) {
  const size_t count = lx_elf_section_count(file);
  size_t names = 0;
  if (count == 0 || elf_getshdrstrndx(file->elf, &names) != 0)
    LX_ELF_REFUSE(file, "ELF object has no sections");
  LX_RESERVE(file->work, object->sections, count);
  *LX_PUSH(file->work, object->sections) = (lx_section){.name = ""};
  for (size_t i = 1; i < count; i++) {
    const GElf_Shdr header = lx_elf_section(file, i);
    lx_section* section = LX_PUSH(file->work, object->sections);
    section->name = lx_elf_string(file, names, header.sh_name);
    section->type = header.sh_type;
    section->flags = header.sh_flags;
    section->size = header.sh_size;
    section->alignment = checked_alignment(file, section->name, header.sh_addralign);
    check_size(file, section->name, section->size);
    if (header.sh_type == SHT_NOBITS) continue;
    section->bytes = lx_elf_range(file, header.sh_offset, header.sh_size, section->name);
  }
}

static void place_symbol(const lx_elf_file* file, lx_object* object, lx_object_symbol* symbol, unsigned index,
                         uint32_t extended_index) {
  if (index == SHN_UNDEF) {
    symbol->kind = LX_UNDEFINED;
  } else if (index == SHN_ABS) {
    symbol->kind = LX_ABSOLUTE;
  } else if (index == SHN_COMMON && symbol->binding != STB_LOCAL) {
    symbol->kind = LX_COMMON;
    symbol->value = checked_alignment(file, symbol->name, symbol->value);
    check_size(file, symbol->name, symbol->size);
  } else {
    if (index == SHN_XINDEX) index = extended_index;
    if (index >= object->sections.count) {
      LX_ELF_REFUSE(file, "damaged ELF file: symbol '%s' is in section %u, which does not exist",
                    symbol->name, index);
    }
    symbol->kind = LX_IN_SECTION;
    symbol->section = &object->sections.items[index];
    if (symbol->type == STT_SECTION) symbol->name = symbol->section->name;
  }
}

static void read_symbols(const lx_elf_file* file, lx_object* object) {
  *LX_PUSH(file->work, object->symbols) = (lx_object_symbol){.name = "", .kind = LX_ABSOLUTE};
  const size_t table = lx_elf_find_section(file, SHT_SYMTAB);
  const size_t extension = lx_elf_find_section(file, SHT_SYMTAB_SHNDX);
  if (!table) return;
  size_t count = 0;
  Elf_Data* extended = extension ? lx_elf_table(file, extension, ELF_T_WORD, &count) : NULL;
  Elf_Data* data = lx_elf_table(file, table, ELF_T_SYM, &count);
  const size_t names = lx_elf_section(file, table).sh_link;
  LX_RESERVE(file->work, object->symbols, count);
  for (size_t i = 1; i < count; i++) {
    GElf_Sym entry;
    Elf32_Word extended_index = 0;
    if (!gelf_getsymshndx(data, extended, (int)i, &entry, &extended_index)) {
      LX_ELF_REFUSE(file, "damaged ELF file: cannot read symbol %zu", i);
    }
    lx_object_symbol* symbol = LX_PUSH(file->work, object->symbols);
    symbol->name = lx_elf_string(file, names, entry.st_name);
    symbol->value = entry.st_value;
    symbol->size = entry.st_size;
    symbol->binding = GELF_ST_BIND(entry.st_info) == STB_GNU_UNIQUE ? STB_WEAK : GELF_ST_BIND(entry.st_info);
    symbol->type = GELF_ST_TYPE(entry.st_info);
    place_symbol(file, object, symbol, entry.st_shndx, extended_index);
  }
}

static void read_relocations(const lx_elf_file* file, lx_object* object, size_t index) {
  const GElf_Shdr header = lx_elf_section(file, index);
  const char* name = object->sections.items[index].name;
  if (header.sh_info >= object->sections.count)
    LX_ELF_REFUSE(file, "damaged ELF file: '%s' has no target", name);
  lx_section* target = &object->sections.items[header.sh_info];
  const bool is_debug = lx_is_debug_section(target->name, target->type, target->flags);
  if (!(target->flags & SHF_ALLOC) && !(is_debug && header.sh_type == SHT_RELA)) return;
  if (header.sh_type == SHT_REL) LX_ELF_REFUSE(file, "'%s' holds REL relocations; LinxISA uses RELA", name);
  size_t count = 0;
  Elf_Data* data = lx_elf_table(file, index, ELF_T_RELA, &count);
  LX_RESERVE(file->work, target->relocations, count);
  for (size_t i = 0; i < count; i++) {
    GElf_Rela entry;
    if (!gelf_getrela(data, (int)i, &entry) || GELF_R_SYM(entry.r_info) >= object->symbols.count) {
      LX_ELF_REFUSE(file, "damaged ELF file: relocation %zu of '%s' names no symbol", i, name);
    }
    *LX_PUSH(file->work, target->relocations) = (lx_relocation){
        entry.r_offset, entry.r_addend, GELF_R_TYPE(entry.r_info), GELF_R_SYM(entry.r_info), NULL};
  }
}

static void read_group(const lx_elf_file* file, lx_object* object, size_t index) {
  const lx_section* group = &object->sections.items[index];
  const size_t signature = lx_elf_section(file, index).sh_info;
  for (size_t offset = 0; offset + sizeof(Elf32_Word) <= group->size; offset += sizeof(Elf32_Word)) {
    Elf32_Word word = 0;
    memcpy(&word, group->bytes + offset, sizeof word);
    if (offset == 0 && !(word & GRP_COMDAT)) return;
    if (offset == 0) continue;
    if (word >= object->sections.count || signature >= object->symbols.count) {
      LX_ELF_REFUSE(file, "damaged ELF file: group %zu names a missing section or symbol", index);
    }
    object->sections.items[word].group = object->symbols.items[signature].name;
  }
}

lx_object* lx_elf_read_object(const lx_elf_file* file) {
  if (file->header.e_type != ET_REL) LX_ELF_REFUSE(file, "not a relocatable object");
  lx_object* object = LX_NEW(file->work, lx_object, 1);
  object->name = file->name;
  read_sections(file, object);
  read_symbols(file, object);
  for (size_t i = 1; i < object->sections.count; i++) {
    const uint32_t type = object->sections.items[i].type;
    if (type == SHT_RELA || type == SHT_REL) read_relocations(file, object, i);
    if (type == SHT_GROUP) read_group(file, object, i);
  }
  return object;
}
