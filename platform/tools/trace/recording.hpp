// What the pipelines did in a window of cycles, in the form that the trace formats are written from.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "modules/pipeline/state/probe.h"

namespace linxsim {

enum class Fate : uint8_t {
  kInFlight,  // when the window closed
  kRetired,
  kFlushed,
  kLeft,  // a block that a trap or a system operation ended, and not its boundary
};

// A stage lasts until the next step, or until its lane ends.
struct Step {
  uint64_t cycle : 56;
  lx_stage stage : 8;
};

struct Wakeup {
  uint64_t producer, cycle;
};

struct TracedUop {
  unsigned hart = 0;
  Fate fate = Fate::kInFlight;
  uint64_t id = 0, pc = 0, raw = 0;
  std::optional<uint64_t> bid;
  uint64_t listed_at = 0;  // not after its first step, and never falling from one row to the next
  uint64_t end = 0;        // the cycle after its last
  std::vector<Step> steps, data_steps;  // the latter are a store's STD half
  std::vector<Wakeup> wakeups;

  // The STD half is over after one cycle of E1.
  uint64_t data_end() const {
    return data_steps.back().stage == LX_STAGE_E1 ? data_steps.back().cycle + uint64_t{1} : end;
  }
};

struct TracedLaunch {
  unsigned engine = 0;
  uint64_t launched = 0, end = 0;
  std::optional<uint64_t> started;  // known once the engine has responded, which is then `end`
};

struct TracedBlock {
  unsigned hart = 0;
  Fate fate = Fate::kInFlight;
  uint64_t bid = 0, raw = 0;
  std::optional<uint64_t> pc;  // unknown if it was opened before the window
  uint64_t begin = 0, end = 0;
  std::vector<TracedLaunch> launches;  // several if it was replayed
};

// Everything lies in [begin, end), and no step, micro-op or block is empty.
struct Recording {
  uint64_t begin = 0, end = 0;
  unsigned cores = 1, threads = 1;
  std::vector<TracedUop> uops;         // each hart's in program order
  std::vector<TracedBlock> blocks;     // by hart, then by BID
  std::vector<std::string> engines{};  // their names, by TracedLaunch::engine
};

// Turns the probe's events into a Recording.
class Recorder {
 public:
  Recorder(unsigned cores, unsigned threads, bool with_uops);

  void on_event(unsigned core, const lx_event& event);
  // An estimate of the memory held.
  uint64_t bytes() const { return bytes_; }
  // Cuts off what lies outside the window, and leaves the recorder empty.
  Recording take(uint64_t begin, uint64_t end);

 private:
  struct Hart {
    unsigned index = 0;
    std::map<uint64_t, TracedUop> uops;
    std::map<uint64_t, TracedBlock> blocks;
    // Work from before the window is listed from its first event, unless a flush has taken it by then.
    uint64_t first_flushed_uop = UINT64_MAX, first_flushed_bid = UINT64_MAX;
    uint64_t oldest_live_bid = 0;
    // D1 goes back to the block that a flush keeps a cycle after the ROB has reported it.
    std::optional<uint64_t> decoding_bid, kept_bid, flushed_at;
  };

  void record_uop_event(Hart& hart, const lx_event& event);
  void record_block_event(Hart& hart, const lx_event& event);
  void open_block(Hart& hart, const lx_event& event);
  void launch(Hart& hart, const lx_event& event);
  static std::optional<uint64_t> decoding_bid(Hart& hart, uint64_t cycle);
  static void close_block(Hart& hart, const lx_event& event);
  static void flush_blocks(Hart& hart, const lx_event& event);
  static void flush_uops(Hart& hart, const lx_event& event);

  unsigned threads_;
  bool with_uops_;
  std::vector<Hart> harts_;
  uint64_t bytes_ = 0;
};

}  // namespace linxsim
