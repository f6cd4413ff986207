// When the first engine blocks of the window were decoded, launched, worked on and completed.
#pragma once

#include <optional>
#include <vector>

#include "modules/pipeline/state/probe.h"
#include "platform/tools/stats/window.hpp"

namespace linxsim {

class Session;

class BlockLog {
 public:
  static constexpr uint64_t kDefaultLimit = 512, kMaxLimit = 100000;

  // One launch. A block that is replayed has several.
  struct Entry {
    unsigned core, thread, engine;
    uint64_t bid, pc, raw;  // raw is the block start's encoding
    uint64_t decoded, launched;
    std::optional<uint64_t> started{}, responded{}, ended{};
    bool flushed = false;
  };

  // Listens unless `limit` is 0. Throws Error if it is above kMaxLimit.
  BlockLog(Session& session, const Window& window, uint64_t limit);
  BlockLog(const BlockLog&) = delete;
  BlockLog& operator=(const BlockLog&) = delete;

  void clear();
  const std::vector<Entry>& entries() const { return entries_; }
  uint64_t omitted() const { return omitted_; }

 private:
  struct Hart {
    std::vector<lx_event> openings;  // by BROB slot
    std::vector<size_t> in_flight;   // indices into entries_
    lx_event last_flush{};
  };

  void on_event(unsigned core, const lx_event& event);
  void launch(Hart& hart, unsigned core, const lx_event& event);
  // Ends the entries in flight whose BIDs lie from `first` to `last`.
  void end(Hart& hart, uint64_t first, uint64_t last, uint64_t cycle, bool flushed);

  const Window& window_;
  uint64_t limit_, omitted_ = 0;
  unsigned threads_;
  std::vector<Hart> harts_;
  std::vector<Entry> entries_;
};

}  // namespace linxsim
