// A hart with flat memory around it, for tests that need no SystemC.
#pragma once

#include <cstring>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#include "modules/isa/interpreter/step.h"
#include "modules/isa/syntax/parse.h"
#include "modules/isa/system/system.h"

namespace linxsim::test {

class FlatHost {
 public:
  static constexpr uint64_t kEntry = 0x10000;

  explicit FlatHost(size_t bytes = 1 << 20) : memory(bytes) {
    host_.context = this;
    host_.read = [](void* self, uint64_t address, void* data, size_t size, lx_access access) {
      return of(self).read(address, data, size, access);
    };
    host_.write = [](void* self, uint64_t address, const void* data, size_t size) {
      return of(self).write(address, data, size);
    };
    host_.map_page = [](void* self, uint64_t page, lx_access access) { return of(self).map(page, access); };
    host_.lock = [](void* self, bool locked) { of(self).lock(locked); };
    host_.time_ns = [](void* self) { return of(self).now_ns; };
    host_.cycles = [](void* self) { return of(self).hart.instructions; };
    host_.maintain = [](void* self, const lx_maintenance* request) { of(self).maintain(*request); };
    host_.serve_call = [](void* self, lx_hart*) { return of(self).serve_call(); };
    host_.run_block = [](void*, lx_hart*, lx_trap*) { return true; };
    hart.host = &host_;
    lx_hart_reset(&hart, 0, kEntry);
  }
  FlatHost(const FlatHost&) = delete;
  FlatHost& operator=(const FlatHost&) = delete;
  virtual ~FlatHost() = default;

  // NULL is a bus error, or for map_page a refusal.
  virtual uint8_t* locate(uint64_t address, lx_access) {
    return address < memory.size() ? &memory[address] : nullptr;
  }
  virtual uint8_t* map(uint64_t page, lx_access access) { return locate(page, access); }
  virtual bool read(uint64_t address, void* data, size_t size, lx_access access) {
    walk_reads += access == LX_ACCESS_WALK;
    const uint8_t* bytes = locate(address, access);
    if (bytes) std::memcpy(data, bytes, size);
    return bytes;
  }
  virtual bool write(uint64_t address, const void* data, size_t size) {
    uint8_t* bytes = locate(address, LX_ACCESS_STORE);
    if (bytes) std::memcpy(bytes, data, size);
    return bytes;
  }
  virtual void lock(bool) {}
  virtual void maintain(const lx_maintenance& request) { requests.push_back(request); }
  virtual bool serve_call() { return false; }

  uint64_t peek(uint64_t address) const {
    uint64_t value;
    std::memcpy(&value, &memory.at(address), sizeof value);
    return value;
  }
  void poke(uint64_t address, uint64_t value, size_t size = sizeof(uint64_t)) {
    std::memcpy(&memory.at(address), &value, size);
  }

  // Assembles instructions whose operands are plain numbers, and returns the address after them.
  uint64_t assemble(uint64_t address, const std::vector<std::string>& lines) {
    for (const std::string& line : lines) {
      lx_parsed parsed;
      lx_parse_error error;
      if (!lx_parse(line.c_str(), nullptr, nullptr, &parsed, &error)) {
        throw std::invalid_argument(line + ": " + error.message);
      }
      for (unsigned i = 0; i < parsed.count; ++i) {
        lx_encoded& insn = parsed.insns[i];
        const auto value = static_cast<uint64_t>(insn.fixup.expression.value);
        if (insn.fixup.kind && lx_apply_fixup(&insn.bits, insn.fixup.kind, value, address)) {
          throw std::invalid_argument(line + ": out of range");
        }
        poke(address, insn.bits, insn.length);
        address += insn.length;
      }
    }
    return address;
  }

  lx_commit step() {
    lx_commit commit;
    lx_step(&hart, &commit);
    return commit;
  }

  // Maps a page in the table at `root`, taking the tables below it from `next_table`.
  void map_virtual(uint64_t root, uint64_t address, uint64_t descriptor, unsigned level = 3) {
    const auto slot = [&](unsigned at) { return root + (address >> (39 - 9 * at)) % 512 * 8; };
    for (unsigned at = 0; at < level; ++at) {
      if (!peek(slot(at))) poke(slot(at), (next_table += LX_PAGE_BYTES) | 3);
      root = peek(slot(at)) - 3;
    }
    poke(slot(level), descriptor);
  }

  std::vector<uint8_t> memory;
  std::vector<lx_maintenance> requests;
  uint64_t now_ns = 0, walk_reads = 0, next_table = 0xC0000;

 private:
  static FlatHost& of(void* self) { return *static_cast<FlatHost*>(self); }

  lx_host host_{};
  std::unique_ptr<lx_hart> owned_hart_ = std::make_unique<lx_hart>();

 public:
  lx_hart& hart = *owned_hart_;
};

// Bits of a page descriptor: kPage is a valid, accessed page of normal memory.
enum : uint64_t { kPage = 1 | 1 << 6 | 1 << 7, kRead = 4, kWrite = 8, kExecute = 16, kUser = 32 };

}  // namespace linxsim::test
