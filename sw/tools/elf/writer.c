// Files are built in memory rather than by libelf, which can write only to a seekable descriptor.
#include <string.h>

#include "sw/tools/elf/elf_file.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
               "ELF structures are stored as the host lays them out");

enum { NAMES_INDEX = 1, SYMBOLS_INDEX = 2, FIRST_CONTENT_INDEX = 3 };

typedef struct {
  lx_workspace* work;
  lx_buffer file;
  lx_buffer names;
  LX_LIST(Elf64_Shdr) sections;
  LX_LIST(Elf64_Sym) symbols;
  uint32_t local_count;
} writer;

static uint32_t add_name(writer* w, const char* name) {
  const size_t offset = w->names.count;
  lx_append(w->work, &w->names, name, strlen(name) + 1);
  return (uint32_t)offset;
}

// Puts `bytes` at the next file offset that equals `address` modulo `alignment`.
static uint64_t add_bytes(writer* w, const void* bytes, size_t size, uint64_t address, uint64_t alignment) {
  lx_append(w->work, &w->file, NULL, (address - w->file.count) & (alignment - 1));
  const uint64_t offset = w->file.count;
  lx_append(w->work, &w->file, bytes, size);
  return offset;
}

static void add_section(writer* w, const char* name, Elf64_Shdr header) {
  if (w->sections.count >= SHN_LORESERVE)
    LX_REFUSE(w->work, "%s: too many sections for ELF", w->work->subject);
  header.sh_name = add_name(w, name);
  *LX_PUSH(w->work, w->sections) = header;
}

static uint32_t add_symbol(writer* w, const char* name, Elf64_Sym symbol) {
  symbol.st_name = add_name(w, name);
  *LX_PUSH(w->work, w->symbols) = symbol;
  w->local_count += ELF64_ST_BIND(symbol.st_info) == STB_LOCAL;
  return (uint32_t)w->symbols.count - 1;
}

static writer begin(lx_workspace* work, size_t segment_count) {
  writer w = {.work = work};
  lx_append(work, &w.file, NULL, sizeof(Elf64_Ehdr) + segment_count * sizeof(Elf64_Phdr));
  add_section(&w, "", (Elf64_Shdr){0});
  add_section(&w, ".strtab", (Elf64_Shdr){.sh_type = SHT_STRTAB, .sh_addralign = 1});
  add_section(
      &w, ".symtab",
      (Elf64_Shdr){
          .sh_type = SHT_SYMTAB, .sh_link = NAMES_INDEX, .sh_addralign = 8, .sh_entsize = sizeof(Elf64_Sym)});
  *LX_PUSH(work, w.symbols) = (Elf64_Sym){0};
  w.local_count = 1;
  return w;
}

static lx_buffer finish(writer* w, Elf64_Ehdr header) {
  Elf64_Shdr* names = &w->sections.items[NAMES_INDEX];
  Elf64_Shdr* symbols = &w->sections.items[SYMBOLS_INDEX];
  names->sh_size = w->names.count;
  names->sh_offset = add_bytes(w, w->names.items, names->sh_size, 0, 1);
  symbols->sh_size = w->symbols.count * sizeof(Elf64_Sym);
  symbols->sh_offset = add_bytes(w, w->symbols.items, symbols->sh_size, 0, 8);
  symbols->sh_info = w->local_count;
  const uint8_t ident[] = {ELFMAG0, ELFMAG1, ELFMAG2, ELFMAG3, ELFCLASS64, ELFDATA2LSB, EV_CURRENT};
  memcpy(header.e_ident, ident, sizeof ident);
  header.e_machine = LX_EM_LINX;
  header.e_version = EV_CURRENT;
  header.e_ehsize = sizeof header;
  header.e_shoff = add_bytes(w, w->sections.items, w->sections.count * sizeof(Elf64_Shdr), 0, 8);
  header.e_shentsize = sizeof(Elf64_Shdr);
  header.e_shnum = (uint16_t)w->sections.count;
  header.e_shstrndx = NAMES_INDEX;
  memcpy(w->file.items, &header, sizeof header);
  return w->file;
}

static const char* segment_name(const lx_segment* segment) {
  if (segment->flags & LX_SEGMENT_EXECUTE) return ".text";
  if (segment->size == 0) return ".bss";
  return segment->flags & LX_SEGMENT_WRITE ? ".data" : ".rodata";
}

static void add_segment(writer* w, size_t index, const lx_segment* segment) {
  const uint64_t offset =
      add_bytes(w, segment->bytes, segment->size, segment->virtual_address, LX_IMAGE_PAGE);
  const Elf64_Phdr header = {
      PT_LOAD,       segment->flags,       offset,       segment->virtual_address, segment->address,
      segment->size, segment->memory_size, LX_IMAGE_PAGE};
  memcpy(w->file.items + sizeof(Elf64_Ehdr) + index * sizeof header, &header, sizeof header);
  add_section(w, segment_name(segment),
              (Elf64_Shdr){.sh_type = segment->size ? SHT_PROGBITS : SHT_NOBITS,
                           .sh_flags = SHF_ALLOC | (segment->flags & LX_SEGMENT_WRITE ? SHF_WRITE : 0) |
                                       (segment->flags & LX_SEGMENT_EXECUTE ? SHF_EXECINSTR : 0),
                           .sh_addr = segment->virtual_address,
                           .sh_offset = offset,
                           .sh_size = segment->size ? segment->size : segment->memory_size,
                           .sh_addralign = 1});
}

static uint16_t section_holding(const lx_image* image, uint64_t address) {
  for (size_t i = image->segment_count; i-- > 0;) {
    const lx_segment* segment = &image->segments[i];
    if (address - segment->virtual_address <= segment->memory_size)
      return (uint16_t)(FIRST_CONTENT_INDEX + i);
  }
  return SHN_ABS;
}

lx_buffer lx_elf_from_image(lx_workspace* work, const lx_image* image) {
  writer w = begin(work, image->segment_count);
  for (size_t i = 0; i < image->segment_count; i++) add_segment(&w, i, &image->segments[i]);
  for (size_t i = 0; i < image->debug_section_count; i++) {
    const lx_debug_section* section = &image->debug_sections[i];
    const uint64_t offset = add_bytes(&w, section->bytes, section->size, 0, 1);
    add_section(
        &w, section->name,
        (Elf64_Shdr){
            .sh_type = SHT_PROGBITS, .sh_offset = offset, .sh_size = section->size, .sh_addralign = 1});
  }
  for (int global = 0; global <= 1; global++) {
    for (size_t i = 0; i < image->symbol_count; i++) {
      const lx_symbol* symbol = &image->symbols[i];
      if (symbol->is_global != global) continue;
      const uint8_t info =
          ELF64_ST_INFO(global ? STB_GLOBAL : STB_LOCAL, symbol->is_function ? STT_FUNC : STT_NOTYPE);
      add_symbol(
          &w, symbol->name,
          (Elf64_Sym){0, info, 0, section_holding(image, symbol->address), symbol->address, symbol->size});
    }
  }
  return finish(&w, (Elf64_Ehdr){.e_type = ET_EXEC,
                                 .e_entry = image->entry,
                                 .e_phoff = sizeof(Elf64_Ehdr),
                                 .e_phentsize = sizeof(Elf64_Phdr),
                                 .e_phnum = (uint16_t)image->segment_count});
}

// A COMDAT group precedes its members in the section table.
typedef struct {
  const char* signature;
  uint32_t symbol;
  LX_LIST(Elf32_Word) words;
} group;

typedef struct {
  LX_LIST(group*) list;
  lx_names by_signature;
} groups;

static group* find_group(const groups* all, const char* signature) {
  return signature ? lx_names_find(&all->by_signature, signature, strlen(signature)) : NULL;
}

static groups reserve_groups(writer* w, const lx_object* object) {
  groups all = {0};
  LX_EACH(section, object->sections) {
    if (!section->group || find_group(&all, section->group)) continue;
    group* added = LX_NEW(w->work, group, 1);
    added->signature = section->group;
    *LX_PUSH(w->work, added->words) = GRP_COMDAT;
    *LX_PUSH(w->work, all.list) = added;
    lx_names_set(w->work, &all.by_signature, added->signature, added);
    add_section(
        w, ".group",
        (Elf64_Shdr){.sh_type = SHT_GROUP, .sh_link = SYMBOLS_INDEX, .sh_addralign = 4, .sh_entsize = 4});
    added->symbol =
        add_symbol(w, added->signature, (Elf64_Sym){.st_shndx = (uint16_t)(w->sections.count - 1)});
  }
  return all;
}

static void add_member(writer* w, group* owner, const char* name, Elf64_Shdr header) {
  if (owner) {
    header.sh_flags |= SHF_GROUP;
    *LX_PUSH(w->work, owner->words) = (Elf32_Word)w->sections.count;
  }
  add_section(w, name, header);
}

// Local symbols must come first, so this returns each symbol's new index.
static uint32_t* add_object_symbols(writer* w, const lx_object* object, size_t first_section) {
  static const uint16_t special[] = {
      [LX_UNDEFINED] = SHN_UNDEF, [LX_ABSOLUTE] = SHN_ABS, [LX_COMMON] = SHN_COMMON};
  uint32_t* indices = LX_NEW(w->work, uint32_t, object->symbols.count);
  for (int global = 0; global <= 1; global++) {
    for (size_t i = 1; i < object->symbols.count; i++) {
      const lx_object_symbol* symbol = &object->symbols.items[i];
      if ((symbol->binding != STB_LOCAL) != global) continue;
      const uint16_t section =
          symbol->kind == LX_IN_SECTION
              ? (uint16_t)(first_section + (size_t)(symbol->section - object->sections.items))
              : special[symbol->kind];
      indices[i] = add_symbol(w, symbol->name,
                              (Elf64_Sym){0, ELF64_ST_INFO(symbol->binding, symbol->type), 0, section,
                                          symbol->value, symbol->size});
    }
  }
  return indices;
}

static Elf64_Shdr add_relocations(writer* w, const lx_section* section, const uint32_t* indices) {
  const uint64_t start = add_bytes(w, NULL, 0, 0, 8);
  LX_EACH(relocation, section->relocations) {
    const Elf64_Rela entry = {relocation->offset, ELF64_R_INFO(indices[relocation->symbol], relocation->type),
                              relocation->addend};
    add_bytes(w, &entry, sizeof entry, 0, 8);
  }
  return (Elf64_Shdr){.sh_type = SHT_RELA,
                      .sh_flags = SHF_INFO_LINK,
                      .sh_offset = start,
                      .sh_size = w->file.count - start,
                      .sh_link = SYMBOLS_INDEX,
                      .sh_addralign = 8,
                      .sh_entsize = sizeof(Elf64_Rela)};
}

lx_buffer lx_elf_from_object(lx_workspace* work, const lx_object* object) {
  writer w = begin(work, 0);
  const groups all = reserve_groups(&w, object);
  const size_t first_section = w.sections.count;
  const uint32_t* indices = add_object_symbols(&w, object, first_section);
  LX_EACH(section, object->sections) {
    const uint64_t offset = add_bytes(&w, section->bytes, section->bytes ? section->size : 0, 0, 8);
    add_member(&w, find_group(&all, section->group), section->name,
               (Elf64_Shdr){.sh_type = section->type,
                            .sh_flags = section->flags,
                            .sh_offset = offset,
                            .sh_size = section->size,
                            .sh_addralign = section->alignment});
  }
  LX_EACH(section, object->sections) {
    if (section->relocations.count == 0) continue;
    Elf64_Shdr header = add_relocations(&w, section, indices);
    header.sh_info = (uint32_t)(first_section + (size_t)(section - object->sections.items));
    add_member(&w, find_group(&all, section->group), lx_format(work, ".rela%s", section->name), header);
  }
  for (size_t i = 0; i < all.list.count; i++) {
    const group* each = all.list.items[i];
    Elf64_Shdr* header = &w.sections.items[FIRST_CONTENT_INDEX + i];
    header->sh_info = each->symbol;
    header->sh_size = each->words.count * sizeof(Elf32_Word);
    header->sh_offset = add_bytes(&w, each->words.items, header->sh_size, 0, 4);
  }
  return finish(&w, (Elf64_Ehdr){.e_type = ET_REL});
}
