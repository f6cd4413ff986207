// linxtrace.v1, which LinxCoreSight reads. LinxCore's docs/trace/linxtrace_v1.md defines it.
#include <algorithm>
#include <cctype>
#include <iterator>

#include "platform/support/engine_name.hpp"
#include "platform/support/text.hpp"
#include "platform/tools/trace/labels.hpp"
#include "platform/tools/trace/writers.hpp"

namespace linxsim {
namespace {

constexpr const char *kFormat = "linxtrace.v1", *kSchema = "LC-TRACE1-1ABD8F1C22C0";

// The schema fixes these and their order, in which a row may never move backwards.
constexpr std::string_view kStages[] = {
    "F0",   "F1",    "F2",  "F3",  "F4",   "D1",  "D2",  "D3",   "IQ",  "S1",  "S2",  "P1",   "I1",
    "I2",   "E1",    "E2",  "E3",  "E4",   "W1",  "W2",  "LIQ",  "LHQ", "STQ", "SCB", "MDB",  "L1D",
    "BISQ", "BCTRL", "TMU", "TMA", "CUBE", "VEC", "TAU", "BROB", "ROB", "CMT", "FLS", "XCHK", "IB"};

// Each begins at the stage `first`.
struct Group {
  std::string_view first, name, color;
};
constexpr Group kGroups[] = {{"F0", "frontend", "#60A5FA"}, {"D1", "decode", "#34D399"},
                             {"IQ", "issue", "#FBBF24"},    {"E1", "execute", "#FB923C"},
                             {"LIQ", "memory", "#C084FC"},  {"BISQ", "block", "#22D3EE"},
                             {"ROB", "retire", "#94A3B8"},  {"CMT", "retire", "#22C55E"},
                             {"FLS", "retire", "#EF4444"},  {"IB", "frontend", "#60A5FA"}};

size_t rank_of(std::string_view stage) {
  return std::find(std::begin(kStages), std::end(kStages), stage) - std::begin(kStages);
}

// The schema lists IB and IQ out of the pipeline's order, and has no E5.
size_t rank_of(lx_stage stage) {
  switch (stage) {
    case LX_STAGE_IB: return rank_of("F4");
    case LX_STAGE_IQ: return rank_of("S2");
    case LX_STAGE_E5: return rank_of("E4");
    default: return rank_of(stage_name(stage));
  }
}

struct Span {
  uint64_t begin;
  size_t rank;
  std::string cause;  // the true stage
};

struct Row {
  const TracedUop* uop;
  const TracedBlock* block;

  const char* kind() const { return uop ? "uop" : "block"; }
  unsigned hart() const { return uop ? uop->hart : block->hart; }
  Fate fate() const { return uop ? uop->fate : block->fate; }
  uint64_t end() const { return uop ? uop->end : block->end; }
};

// An attempt that was replayed shows as a wait in the stage that the micro-op went back to.
std::vector<Span> spans_of(const TracedUop& uop) {
  std::vector<Span> spans(uop.steps.size());
  size_t lowest = std::size(kStages);
  for (size_t i = spans.size(); i--;) {
    const Step& step = uop.steps[i];
    lowest = std::min(lowest, rank_of(step.stage));
    spans[i] = {step.cycle, lowest, stage_name(step.stage)};
  }
  return spans;
}

std::vector<Span> spans_of(const TracedBlock& block, const std::vector<std::string>& engines) {
  std::vector<Span> spans;
  const auto add = [&spans](uint64_t begin, std::string_view stage) {
    spans.push_back({begin, rank_of(stage), std::string(stage)});
  };
  uint64_t waits_from = block.begin;
  if (!block.launches.empty()) {
    const TracedLaunch& launch = block.launches.back();
    std::string engine = engine_name(engines, launch.engine);
    for (char& letter : engine) letter = static_cast<char>(std::toupper(letter));
    add(block.begin, "BISQ");
    // An engine that has no stage in the schema shows in BCTRL, with its name as the cause.
    const bool has_stage = rank_of(engine) > rank_of("TMU") && rank_of(engine) < rank_of("BROB");
    spans.push_back({launch.launched, has_stage ? rank_of(engine) : rank_of("BCTRL"), engine});
    waits_from = launch.end;
  }
  const uint64_t last = block.end - (block.fate == Fate::kRetired || block.fate == Fate::kLeft);
  add(std::min(waits_from, last), "BROB");
  add(last, "CMT");
  return spans;
}

// A block's row comes before its first micro-op's.
std::vector<Row> rows_of(const Recording& recording) {
  std::map<std::pair<unsigned, uint64_t>, const TracedBlock*> unlisted;
  for (const TracedBlock& block : recording.blocks) unlisted[{block.hart, block.bid}] = &block;
  std::vector<Row> rows;
  for (const TracedUop& uop : recording.uops) {
    const auto block = uop.bid ? unlisted.find({uop.hart, *uop.bid}) : unlisted.end();
    if (block != unlisted.end()) {
      rows.push_back({nullptr, block->second});
      unlisted.erase(block);
    }
    rows.push_back({&uop, nullptr});
  }
  return rows;
}

// FNV-1a, but from the format's own start value.
uint64_t contract_hash(std::string_view text) {
  uint64_t hash = 1469598103934665603;
  for (const char letter : text) hash = (hash ^ static_cast<unsigned char>(letter)) * 0x100000001B3;
  return hash;
}

void add_item(std::string& list, std::string_view item, char separator = ',') {
  if (!list.empty()) list += separator;
  list += item;
}

class LinxTrace {
 public:
  LinxTrace(const Recording& recording, const lx_image& image, OutputFile& file)
      : recording_(recording), image_(image), file_(file), rows_(rows_of(recording)) {}

  void write() {
    write_meta();
    for (size_t id = 0; id < rows_.size(); ++id) {
      const Row& row = rows_[id];
      file_.write(fmt::format(R"({{"type":"OP_DEF","row_id":{},"row_kind":"{}","kind":"{}"}})"
                              "\n",
                              id, row.kind(), row.fate() == Fate::kFlushed ? "flush" : "normal"));
      write_occupancy(id, row);
      write_fate(id, row);
      if (row.block) write_block_events(*row.block);
    }
  }

 private:
  unsigned core_of(unsigned hart) const { return hart / recording_.threads; }
  std::string lane_of(unsigned hart) const {
    return fmt::format("c{}.l{}", core_of(hart), hart % recording_.threads);
  }

  void write_meta() {
    std::string stages, stage_catalog, lanes, lane_catalog, kinds;
    const Group* group = kGroups;
    for (const std::string_view stage : kStages) {
      if (group + 1 != std::end(kGroups) && group[1].first == stage) ++group;
      add_item(stages, stage);
      add_item(stage_catalog, fmt::format(R"({{"stage_id":"{0}","label":"{0}","color":"{1}","group":"{2}"}})",
                                          stage, group->color, group->name));
    }
    for (unsigned hart = 0; hart < recording_.cores * recording_.threads; ++hart) {
      add_item(lanes, lane_of(hart));
      add_item(lane_catalog, fmt::format(R"({{"lane_id":"{}","label":"hart {}"}})", lane_of(hart), hart));
    }
    for (size_t id = 0; id < rows_.size(); ++id)
      add_item(kinds, fmt::format("{}:{}", id, rows_[id].kind()), ';');
    const uint64_t hash =
        contract_hash(fmt::format("{}|{}|{}|{}|{}", kSchema, stages, lanes, kinds, kFormat));
    file_.write(fmt::format(R"({{"type":"META","format":"{0}","contract_id":"{1}-{2:016X}",)"
                            R"("pipeline_schema_id":"{1}","stage_order_csv":"{3}","stage_catalog":[{4}],)"
                            R"("lane_catalog":[{5}],"row_catalog":[)",
                            kFormat, kSchema, hash, stages, stage_catalog, lane_catalog));
    for (size_t id = 0; id < rows_.size(); ++id) file_.write((id ? "," : "") + catalog_entry(id, rows_[id]));
    file_.write("]}\n");
  }

  std::string catalog_entry(size_t id, const Row& row) const {
    const uint64_t bid = row.uop ? row.uop->bid.value_or(0) : row.block->bid;
    const std::string label = row.uop ? uop_label(image_, *row.uop) : block_label(image_, *row.block);
    const std::string detail =
        row.uop ? uop_detail(*row.uop) : fmt::format("BID {:#x}, {}", bid, fate_name(row.fate()));
    return fmt::format(R"({{"row_id":{},"row_kind":"{}","core_id":{},"row_sid":"{}.{}{}","uop_uid":"{:#x}",)"
                       R"("block_uid":"{:#x}","left_label":{},"detail_defaults":{}}})",
                       id, row.kind(), core_of(row.hart()), lane_of(row.hart()), row.kind(),
                       row.uop ? row.uop->id : bid, row.uop ? row.uop->id : 0, bid, json_string(label),
                       json_string(detail));
  }

  void write_occupancy(size_t id, const Row& row) {
    const std::vector<Span> spans = row.uop ? spans_of(*row.uop) : spans_of(*row.block, recording_.engines);
    for (size_t i = 0; i < spans.size(); ++i) {
      const Span& span = spans[i];
      const uint64_t end = i + 1 < spans.size() ? spans[i + 1].begin : row.end();
      const bool is_renamed = span.cause != kStages[span.rank];
      for (uint64_t cycle = span.begin; cycle < end; ++cycle) {
        const bool stalls = cycle != span.begin || (i && spans[i - 1].rank == span.rank);
        write_cell(id, row, cycle, kStages[span.rank], stalls && row.uop, is_renamed ? span.cause : "0");
      }
    }
  }

  void write_cell(size_t id, const Row& row, uint64_t cycle, std::string_view stage, bool stalls,
                  std::string_view cause) {
    file_.write(fmt::format(R"({{"type":"OCC","cycle":{},"row_id":{},"stage_id":"{}","lane_id":"{}",)"
                            R"("stall":{:d},"cause":"{}"}})"
                            "\n",
                            cycle, id, stage, lane_of(row.hart()), stalls, cause));
  }

  void write_fate(size_t id, const Row& row) {
    if (row.fate() == Fate::kInFlight) return;
    const bool flushed = row.fate() == Fate::kFlushed;
    if (flushed) write_cell(id, row, row.end(), "FLS", false, "0");
    const char* status = row.fate() == Fate::kLeft ? "trap" : "ok";
    file_.write(fmt::format(R"({{"type":"RETIRE","cycle":{},"row_id":{},"status":"{}"}})"
                            "\n",
                            row.end() - !flushed, id, flushed ? "flush" : status));
  }

  void write_block_events(const TracedBlock& block) {
    const auto write_event = [&](uint64_t cycle, const char* kind) {
      file_.write(
          fmt::format(R"({{"type":"BLOCK_EVT","cycle":{},"kind":"{}","block_uid":"{:#x}","core_id":{}}})"
                      "\n",
                      cycle, kind, block.bid, core_of(block.hart)));
    };
    write_event(block.begin, "open");
    if (block.fate == Fate::kRetired) write_event(block.end - 1, "close");
    if (block.fate == Fate::kFlushed) write_event(block.end - 1, "redirect");
    if (block.fate == Fate::kLeft) write_event(block.end - 1, "fault");
  }

  const Recording& recording_;
  const lx_image& image_;
  OutputFile& file_;
  const std::vector<Row> rows_;
};

}  // namespace

void write_linxtrace(const Recording& recording, const lx_image& image, OutputFile& file) {
  LinxTrace(recording, image, file).write();
}

}  // namespace linxsim
