#include "modules/isa/system/access.h"

#include "modules/isa/system/paging.h"

// The parts of an access that lie in one page each.
typedef struct {
  unsigned count;
  struct {
    uint64_t physical;
    size_t offset, size;
  } part[2];
} parts;

static bool split(lx_hart* hart, uint64_t address, size_t size, lx_access access, parts* out, lx_trap* trap) {
  const size_t room = LX_PAGE_BYTES - lx_page_offset(address);
  out->count = size > room ? 2 : 1;
  out->part[0].offset = 0;
  out->part[0].size = size > room ? room : size;
  if (!lx_translate(hart, address, access, &out->part[0].physical, trap)) return false;
  if (size <= room) return true;
  out->part[1].offset = room;
  out->part[1].size = size - room;
  return lx_translate(hart, address + room, access, &out->part[1].physical, trap);
}

static bool read_as(lx_hart* hart, uint64_t address, void* data, size_t size, lx_access access,
                    lx_trap* trap) {
  parts all;
  if (!split(hart, address, size, access, &all, trap)) return false;
  for (unsigned i = 0; i < all.count; i++) {
    uint8_t* bytes = (uint8_t*)data + all.part[i].offset;
    if (!hart->host->read(hart->host->context, all.part[i].physical, bytes, all.part[i].size, access)) {
      return lx_raise_page_trap(trap, LX_CAUSE_BUS_ERROR, access, address + all.part[i].offset);
    }
  }
  return true;
}

bool lx_read_virtual(lx_hart* hart, uint64_t address, void* data, size_t size, lx_trap* trap) {
  return read_as(hart, address, data, size, LX_ACCESS_LOAD, trap);
}

bool lx_write_virtual(lx_hart* hart, uint64_t address, const void* data, size_t size, lx_trap* trap) {
  parts all;
  if (!split(hart, address, size, LX_ACCESS_STORE, &all, trap)) return false;
  for (unsigned i = 0; i < all.count; i++) {
    const uint8_t* bytes = (const uint8_t*)data + all.part[i].offset;
    if (!hart->host->write(hart->host->context, all.part[i].physical, bytes, all.part[i].size)) {
      return lx_raise_page_trap(trap, LX_CAUSE_BUS_ERROR, LX_ACCESS_STORE, address + all.part[i].offset);
    }
    lx_break_reservation(hart, all.part[i].physical, all.part[i].size);
  }
  return true;
}

bool lx_probe_virtual(lx_hart* hart, uint64_t address, size_t size, lx_access access, lx_trap* trap) {
  parts all;
  return split(hart, address, size, access, &all, trap);
}

bool lx_fetch_virtual(lx_hart* hart, uint64_t pc, uint64_t* bits, lx_trap* trap) {
  uint16_t first = 0;
  uint64_t rest = 0;
  if (pc % sizeof first) return lx_raise(trap, LX_TRAP_PC, 0, pc);
  if (!read_as(hart, pc, &first, sizeof first, LX_ACCESS_FETCH, trap)) return false;
  const size_t remaining = lx_insn_length(first) - sizeof first;
  if (remaining && !read_as(hart, pc + sizeof first, &rest, remaining, LX_ACCESS_FETCH, trap)) return false;
  *bits = first | rest << 16;
  return true;
}
