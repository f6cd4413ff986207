#include "modules/isa/system/paging.h"

#include "modules/isa/system/tlb.h"

enum { LAST_LEVEL = 3, INDEX_BITS = 9, DESCRIPTOR_BYTES = 8, ASID_SHIFT = 48 };
enum { TYPE_MASK = 3, TYPE_PAGE = 1, TYPE_BLOCK = 2, TYPE_TABLE = 3 };
enum { MAY_READ = 1 << 2, MAY_WRITE = 1 << 3, MAY_EXECUTE = 1 << 4, MAY_USER = 1 << 5, ACCESSED = 1 << 6 };
enum { ATTRIBUTE_SHIFT = 7, ATTRIBUTE_MASK = 7, ATTRIBUTE_DEVICE = 0, LAST_ATTRIBUTE = 2 };
enum { LEAF_FLAGS = 0x3FF };
enum { T0SZ_SHIFT = 1, T1SZ_SHIFT = 7, SIZE_MASK = 0x3F, FULL_SIZE = 16, EPD0 = 1 << 13, EPD1 = 1 << 14 };
enum { IOMMU_ENABLE = 1 };

#define ADDRESS_FIELD 0x0000FFFFFFFFF000ULL

// How many address bits lie below this level's index.
static unsigned bits_below(unsigned level) { return LX_PAGE_BITS + INDEX_BITS * (LAST_LEVEL - level); }

static lx_walk_status read_from(lx_walk* walk, uint64_t table) {
  const uint64_t index = (walk->result.virtual_page >> bits_below(walk->level)) % (1U << INDEX_BITS);
  walk->descriptor_address = (table & ADDRESS_FIELD) + index * DESCRIPTOR_BYTES;
  return LX_WALK_READ;
}

static bool is_upper_half(uint64_t address) { return address >> 63; }

// A size field above 16 shrinks its half of the address space towards the end that it grows from.
static bool is_in_range(uint64_t address, unsigned size_field) {
  const uint64_t distance = is_upper_half(address) ? ~address : address;
  return lx_is_canonical(address) && (size_field <= FULL_SIZE || distance >> (64 - size_field) == 0);
}

static lx_walk_status begin_at(uint64_t table, unsigned size_field, uint64_t address, lx_walk* walk) {
  *walk = (lx_walk){.result = {.virtual_page = lx_page_of(address), .global = is_upper_half(address)}};
  return is_in_range(address, size_field & SIZE_MASK) ? read_from(walk, table) : LX_WALK_FAULT;
}

lx_walk_status lx_walk_begin(const lx_hart* hart, uint64_t address, lx_walk* walk) {
  const unsigned tcr = (unsigned)hart->system.mmu.tcr;
  const bool upper = is_upper_half(address);
  const lx_walk_status status = upper ? begin_at(hart->system.mmu.ttbr1, tcr >> T1SZ_SHIFT, address, walk)
                                      : begin_at(hart->system.mmu.ttbr0, tcr >> T0SZ_SHIFT, address, walk);
  walk->result.asid = lx_current_asid(hart);
  return tcr & (upper ? EPD1 : EPD0) ? LX_WALK_FAULT : status;
}

static lx_walk_status take_leaf(lx_walk* walk, uint64_t descriptor) {
  const uint64_t inside = (1ULL << bits_below(walk->level)) - 1;
  const uint64_t base = descriptor & ADDRESS_FIELD;
  const unsigned attribute = (descriptor >> ATTRIBUTE_SHIFT) & ATTRIBUTE_MASK;
  const bool has_reserved_bits = descriptor & ~(ADDRESS_FIELD | LEAF_FLAGS);
  if (has_reserved_bits || (base & inside) || attribute > LAST_ATTRIBUTE || !(descriptor & ACCESSED)) {
    return LX_WALK_FAULT;
  }
  walk->result.physical_page = base | (walk->result.virtual_page & inside);
  walk->result.device = attribute == ATTRIBUTE_DEVICE;
  walk->result.permissions = descriptor & (MAY_READ | MAY_WRITE | MAY_EXECUTE | MAY_USER);
  return LX_WALK_DONE;
}

lx_walk_status lx_walk_feed(lx_walk* walk, uint64_t descriptor) {
  const unsigned type = descriptor & TYPE_MASK;
  if (walk->level == LAST_LEVEL) return type == TYPE_PAGE ? take_leaf(walk, descriptor) : LX_WALK_FAULT;
  if (type == TYPE_BLOCK && walk->level > 0) return take_leaf(walk, descriptor);
  if ((descriptor & ~ADDRESS_FIELD) != TYPE_TABLE) return LX_WALK_FAULT;
  walk->level++;
  return read_from(walk, descriptor);
}

uint16_t lx_current_asid(const lx_hart* hart) { return (uint16_t)(hart->system.mmu.ttbr0 >> ASID_SHIFT); }

static unsigned permission_for(lx_access access) {
  if (access == LX_ACCESS_FETCH) return MAY_EXECUTE;
  return access == LX_ACCESS_STORE ? MAY_WRITE : MAY_READ;
}

bool lx_permits(const lx_hart* hart, const lx_translation* translation, lx_access access) {
  const unsigned needed = permission_for(access) | (lx_ring(&hart->system) == LX_RING_USER ? MAY_USER : 0);
  return (translation->permissions & needed) == needed;
}

bool lx_raise_page_trap(lx_trap* trap, uint32_t cause, lx_access access, uint64_t address) {
  const lx_trap_number number = access == LX_ACCESS_FETCH ? LX_TRAP_FETCH_PAGE : LX_TRAP_DATA_PAGE;
  return lx_raise(trap, number, cause | access, address);
}

// Returns 0, or the cause of the fault.
static uint32_t finish_walk(const lx_host* host, lx_walk* walk, lx_walk_status status) {
  while (status == LX_WALK_READ) {
    uint64_t descriptor;
    if (!host->read(host->context, walk->descriptor_address, &descriptor, DESCRIPTOR_BYTES, LX_ACCESS_WALK)) {
      return LX_CAUSE_BUS_ERROR;
    }
    status = lx_walk_feed(walk, descriptor);
  }
  return status == LX_WALK_DONE ? 0 : LX_CAUSE_UNMAPPED;
}

bool lx_translate(lx_hart* hart, uint64_t address, lx_access access, uint64_t* physical, lx_trap* trap) {
  *physical = address;
  if (!hart->system.translating) return true;
  const lx_translation* found = hart->tlb ? lx_tlb_find(hart->tlb, address, lx_current_asid(hart)) : NULL;
  lx_walk walk;
  // Only the tables can refuse an access, so granting a permission needs no TLB maintenance.
  if (!found || !lx_permits(hart, found, access)) {
    const uint32_t cause = finish_walk(hart->host, &walk, lx_walk_begin(hart, address, &walk));
    if (cause) return lx_raise_page_trap(trap, cause, access, address);
    found = &walk.result;
    if (hart->tlb) lx_tlb_insert(hart->tlb, found);
    if (!lx_permits(hart, found, access))
      return lx_raise_page_trap(trap, LX_CAUSE_PROTECTED, access, address);
  }
  *physical = found->physical_page | lx_page_offset(address);
  return true;
}

bool lx_translate_io(lx_hart* hart, uint64_t address, lx_access access, uint64_t* physical, lx_trap* trap) {
  const unsigned control = (unsigned)hart->system.mmu.iotcr;
  *physical = address;
  if (!(control & IOMMU_ENABLE)) return true;
  lx_walk walk;
  const lx_walk_status status = begin_at(hart->system.mmu.iottbr, control >> T0SZ_SHIFT, address, &walk);
  if (finish_walk(hart->host, &walk, status) || !(walk.result.permissions & permission_for(access))) {
    return lx_raise_page_trap(trap, LX_CAUSE_IOMMU, access, address);
  }
  *physical = walk.result.physical_page | lx_page_offset(address);
  return true;
}
