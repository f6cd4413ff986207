// ESAVE and ERCOV: the tiles as an image in memory, moved a chunk at a time.
// docs/firmware/system.md has the layout.
#include <string.h>

#include "modules/isa/interpreter/template.h"
#include "modules/isa/system/access.h"
#include "modules/isa/system/privileged.h"

enum {
  CHUNK_BYTES = LX_CONTEXT_STEP_BYTES,
  DIRECTORY_BYTES = LX_TILE_DIRECTORY_BYTES,
  TILE_COUNT = LX_TILE_ACCUMULATOR + 1
};
enum { MAGIC = 'L' | 'X' << 8 | 'T' << 16 | '1' << 24 };

// Entry 0 of the directory is the preamble, and entry i + 1 describes tile i.
typedef union {
  struct {
    uint64_t magic, image_size;
  } preamble;
  struct {
    uint32_t size;
    uint16_t rows, columns;
    uint32_t data_type, order;
  } tile;
} entry;

enum { CHUNK_ENTRIES = CHUNK_BYTES / sizeof(entry) };

static uint64_t padded_size(const lx_tile* tile) { return (tile->size + CHUNK_BYTES - 1) & -CHUNK_BYTES; }

uint64_t lx_tile_image_size(const lx_tile_file* tiles) {
  uint64_t size = DIRECTORY_BYTES + padded_size(&tiles->accumulator);
  for (unsigned hand = 0; hand < LX_HAND_COUNT; hand++) {
    for (unsigned i = 0; i < LX_HAND_DEPTH; i++) size += padded_size(&tiles->hands[hand][i]);
  }
  return size;
}

// The tile that a directory entry describes, or NULL.
static lx_tile* described_tile(lx_tile_file* tiles, uint64_t index) {
  return index >= 1 && index <= TILE_COUNT ? lx_tile_at(tiles, (unsigned)index - 1) : NULL;
}

// The tile bytes at `offset` of the image, or NULL beyond its end.
static uint8_t* tile_bytes(lx_tile_file* tiles, uint64_t offset) {
  offset -= DIRECTORY_BYTES;
  for (unsigned id = 0; id < TILE_COUNT; id++) {
    lx_tile* tile = lx_tile_at(tiles, id);
    if (offset < padded_size(tile)) return tile->bytes + offset;
    offset -= padded_size(tile);
  }
  return NULL;
}

static lx_system_outcome save(lx_hart* hart, uint64_t base, uint64_t length, uint64_t offset, lx_trap* trap) {
  entry entries[CHUNK_ENTRIES] = {0};
  const void* chunk = offset < DIRECTORY_BYTES ? (void*)entries : tile_bytes(&hart->tiles, offset);
  if (!chunk) return LX_SYSTEM_DONE;
  const uint64_t image_size = lx_tile_image_size(&hart->tiles);
  if (length < image_size) return lx_refuse(hart, LX_CAUSE_PARAMETER, trap);
  if (offset == 0) entries[0] = (entry){.preamble = {MAGIC, image_size}};
  for (unsigned i = 0; offset < DIRECTORY_BYTES && i < CHUNK_ENTRIES; i++) {
    const lx_tile* tile = described_tile(&hart->tiles, offset / sizeof(entry) + i);
    if (tile)
      entries[i] = (entry){.tile = {tile->size, tile->rows, tile->columns, tile->data_type, tile->order}};
  }
  return lx_write_virtual(hart, base + offset, chunk, CHUNK_BYTES, trap) ? LX_SYSTEM_DONE : LX_SYSTEM_FAULT;
}

static bool is_valid_preamble(const entry* first, uint64_t length) {
  if (length < DIRECTORY_BYTES || length < first->preamble.image_size) return false;
  return first->preamble.magic == MAGIC || (!first->preamble.magic && !first->preamble.image_size);
}

static bool restore_directory(lx_tile_file* tiles, const entry* entries, uint64_t length, uint64_t offset) {
  if (offset == 0 && !is_valid_preamble(&entries[0], length)) return false;
  for (unsigned i = offset == 0; i < CHUNK_ENTRIES; i++) {
    if (entries[i].tile.size > LX_TILE_CAPACITY) return false;
  }
  for (unsigned i = 0; i < CHUNK_ENTRIES; i++) {
    lx_tile* tile = described_tile(tiles, offset / sizeof(entry) + i);
    if (!tile) continue;
    // Nothing of the previous task may remain. A tile that was never written is zero already.
    if (tile->size) memset(tile->bytes, 0, sizeof tile->bytes);
    tile->size = entries[i].tile.size;
    tile->rows = entries[i].tile.rows;
    tile->columns = entries[i].tile.columns;
    tile->data_type = entries[i].tile.data_type;
    tile->order = entries[i].tile.order;
  }
  return true;
}

static lx_system_outcome restore(lx_hart* hart, uint64_t base, uint64_t length, uint64_t offset,
                                 lx_trap* trap) {
  uint8_t* bytes = offset < DIRECTORY_BYTES ? NULL : tile_bytes(&hart->tiles, offset);
  if (offset >= DIRECTORY_BYTES && !bytes) return LX_SYSTEM_DONE;
  entry chunk[CHUNK_ENTRIES];
  if (length < offset + CHUNK_BYTES) return lx_refuse(hart, LX_CAUSE_PARAMETER, trap);
  if (!lx_read_virtual(hart, base + offset, chunk, CHUNK_BYTES, trap)) return LX_SYSTEM_FAULT;
  if (bytes) {
    memcpy(bytes, chunk, CHUNK_BYTES);
  } else if (!restore_directory(&hart->tiles, chunk, length, offset)) {
    return lx_refuse(hart, LX_CAUSE_PARAMETER, trap);
  }
  return LX_SYSTEM_NEW_CONTEXT;
}

lx_system_outcome lx_execute_tile_image_step(lx_hart* hart, const lx_op* op, const uint64_t sources[3],
                                             lx_trap* trap) {
  const uint64_t offset = (uint64_t)op->imm;
  if (sources[2] != 0 || offset % CHUNK_BYTES) return lx_refuse(hart, LX_CAUSE_PARAMETER, trap);
  return (op->code == LX_OP_ESAVE ? save : restore)(hart, sources[0], sources[1], offset, trap);
}
