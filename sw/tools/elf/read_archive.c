#include <string.h>

#include "sw/tools/elf/reader.h"

void lx_read_archive(lx_workspace* work, const char* name, lx_contents contents, lx_objects* members) {
  Elf* archive = lx_elf_begin(work, name, contents);
  size_t end = strlen("!<arch>\n");
  for (Elf_Cmd command = ELF_C_READ_MMAP; command != ELF_C_NULL;) {
    Elf* member = elf_begin(-1, command, archive);
    if (!member) break;
    lx_elf_end_later(work, member);
    const Elf_Arhdr* header = elf_getarhdr(member);
    const size_t start = (size_t)elf_getbase(member);
    if (!header || start < end || start > contents.size || (size_t)header->ar_size > contents.size - start)
      break;
    const size_t size = (size_t)header->ar_size;
    end = start + size;
    if (header->ar_name[0] != '/') {  // not the index or the table of long names
      const lx_contents copy = {lx_copy(work, contents.data + start, size), size};
      const lx_elf_file file = lx_elf_open(work, lx_format(work, "%s(%s)", name, header->ar_name), copy);
      *LX_PUSH(work, *members) = lx_elf_read_object(&file);
    }
    command = elf_next(member);
  }
  if (end + 1 < contents.size) LX_REFUSE(work, "%s: truncated or damaged archive at offset %zu", name, end);
}
