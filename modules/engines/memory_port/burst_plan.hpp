// The spans of one read or write, cut into the bursts that carry them.
#pragma once

#include <cstdint>
#include <vector>

#include "tlm/bus_port.hpp"

namespace linxsim {

class BurstPlan {
 public:
  struct Burst {
    uint64_t physical;
    uint32_t size;          // with the gaps between its pieces
    uint32_t useful_bytes;  // without them
    bool is_device;
    bool keeps_order;  // it must be performed after the bursts before it
    size_t first_piece, end_piece;
  };
  // The part of a span that lies in one burst.
  struct Piece {
    uint64_t address, physical;
    uint8_t* data;
    uint32_t size;
  };

  explicit BurstPlan(const BusPort& bus) : bus_(bus) {}

  // No burst crosses a multiple of `burst_bytes`, a power of two.
  void begin(bool is_write, unsigned burst_bytes);
  // The bytes lie in one page.
  void add(uint64_t address, uint64_t physical, uint8_t* data, uint32_t size);
  // Sets keeps_order of every burst if `all`, and else where the order decides what memory or a device gets.
  void order_writes(bool all);

  bool is_write() const { return is_write_; }
  const std::vector<Burst>& bursts() const { return bursts_; }
  const std::vector<Piece>& pieces() const { return pieces_; }
  uint64_t address_of(const Burst& burst) const { return pieces_[burst.first_piece].address; }
  // Between the spans and a burst's bytes.
  void gather(const Burst& burst, uint8_t* bytes) const;
  void scatter(const Burst& burst, const uint8_t* bytes) const;

 private:
  void add_piece(const Piece& piece, bool is_device);
  bool joins_last_burst(const Piece& piece);

  const BusPort& bus_;
  bool is_write_ = false;
  uint64_t offset_mask_ = 0;
  std::vector<Piece> pieces_;
  std::vector<Burst> bursts_;
};

}  // namespace linxsim
