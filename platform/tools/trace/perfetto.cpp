// Blocks and engine launches in Chrome's JSON trace format, which Perfetto reads. A cycle is a microsecond.
#include <algorithm>

#include "platform/support/engine_name.hpp"
#include "platform/support/text.hpp"
#include "platform/tools/trace/labels.hpp"
#include "platform/tools/trace/writers.hpp"

namespace linxsim {
namespace {

struct Slice {
  uint64_t begin, end;
  const TracedBlock* block;
  const TracedLaunch* launch;  // null for the block's own slice
};

// The slices of one hart's blocks, or of one engine.
struct Group {
  std::string name;
  std::vector<Slice> slices;
};

class ChromeTrace {
 public:
  ChromeTrace(const lx_image& image, OutputFile& file) : image_(image), file_(file) {}

  // The format calls it a process.
  void write_group(Group& group) {
    ++process_;
    write_event(
        fmt::format(R"("ph":"M","name":"process_name","args":{{"name":{}}})", json_string(group.name)));
    std::stable_sort(group.slices.begin(), group.slices.end(),
                     [](const Slice& a, const Slice& b) { return a.begin < b.begin; });
    tracks_.clear();
    for (const Slice& slice : group.slices) write_slice(slice);
  }

 private:
  struct Track {
    unsigned id;
    uint64_t free_at;
  };

  // Slices on one track may not overlap, so each takes the first that is free.
  unsigned claim_track(const Slice& slice) {
    auto track = std::find_if(tracks_.begin(), tracks_.end(),
                              [&slice](const Track& each) { return each.free_at <= slice.begin; });
    if (track == tracks_.end()) {
      write_event(fmt::format(R"("tid":{},"ph":"M","name":"thread_name","args":{{"name":"in flight {:03}"}})",
                              next_track_, tracks_.size() + 1));
      track = tracks_.insert(track, {next_track_++, 0});
    }
    track->free_at = slice.end;
    return track->id;
  }

  void write_slice(const Slice& slice) {
    const TracedBlock& block = *slice.block;
    const unsigned track = claim_track(slice);
    const bool squashed = slice.launch && slice.launch != &block.launches.back();
    std::string arguments = fmt::format(R"("bid":"{:#x}","hart":{},"fate":"{}")", block.bid, block.hart,
                                        squashed ? "squashed" : fate_name(block.fate));
    if (block.pc) arguments += fmt::format(R"(,"pc":"{:#x}")", *block.pc);
    const std::string label = (block.fate == Fate::kFlushed ? "flushed " : "") + block_label(image_, block);
    write_span(track, slice.launch ? "launch" : "block", label, slice.begin, slice.end, arguments);
    if (slice.launch && slice.launch->started) {
      write_span(track, "work", "work", *slice.launch->started, slice.end, arguments);
    }
  }

  void write_span(unsigned track, const char* category, const std::string& name, uint64_t begin, uint64_t end,
                  const std::string& arguments) {
    write_event(fmt::format(R"("tid":{},"ph":"X","cat":"{}","name":{},"ts":{},"dur":{},"args":{{{}}})", track,
                            category, json_string(name), begin, end - begin, arguments));
  }

  void write_event(const std::string& fields) {
    file_.write(fmt::format("{}\n{{\"pid\":{},{}}}", separator_, process_, fields));
    separator_ = ",";
  }

  static constexpr unsigned kFirstTrack = 10000;  // a track whose id is its process's would be special

  const lx_image& image_;
  OutputFile& file_;
  std::vector<Track> tracks_;
  unsigned process_ = 0, next_track_ = kFirstTrack;
  const char* separator_ = "";
};

}  // namespace

void write_perfetto(const Recording& recording, const lx_image& image, OutputFile& file) {
  std::map<std::pair<unsigned, unsigned>, Group> engines;  // by core and binding
  std::map<unsigned, Group> harts;
  for (const TracedBlock& block : recording.blocks) {
    harts[block.hart].slices.push_back({block.begin, block.end, &block, nullptr});
    for (const TracedLaunch& launch : block.launches) {
      engines[{block.hart / recording.threads, launch.engine}].slices.push_back(
          {launch.launched, launch.end, &block, &launch});
    }
  }
  file.write(
      fmt::format(R"({{"otherData":{{"schema_version":1,"first_cycle":{},"cycles":{}}},"traceEvents":[)",
                  recording.begin, recording.end - recording.begin));
  ChromeTrace trace(image, file);
  for (auto& [key, group] : engines) {
    group.name = fmt::format("core {} engine {}", key.first, engine_name(recording.engines, key.second));
    trace.write_group(group);
  }
  for (auto& [hart, group] : harts) {
    group.name = fmt::format("hart {} blocks", hart);
    trace.write_group(group);
  }
  file.write("\n]}\n");
}

}  // namespace linxsim
