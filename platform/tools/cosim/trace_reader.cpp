#include "platform/tools/cosim/trace_reader.hpp"

#include <cerrno>
#include <cstdlib>
#include <cstring>

#include "modules/isa/syntax/print.h"
#include "sw/tools/text/text_file.h"

namespace linxsim {
namespace {

TraceEntry read_entry(const JsonLine& json, uint64_t line) {
  TraceEntry entry{{}, line, json.number("hart").value_or(0), {}};
  CommitRecord& record = entry.record;
  record.pc = json.required_number("pc");
  record.insn = json.required_number("insn");
  for (size_t i = 0; i < entry.absent.size(); ++i) {
    const auto value = json.number(kRecordFields[i].name);
    entry.absent[i] = !value;
    record.*kRecordFields[i].member = value.value_or(0);
  }
  if (!json.number("len") && (record.pc || record.insn)) {
    lx_insn insn;
    lx_decode(record.insn, record.pc, &insn);
    record.len = insn.length;
  }
  return entry;
}

}  // namespace

TraceReader::TraceReader(std::string path)
    : path_(std::move(path)), file_(std::fopen(path_.c_str(), "rb"), std::fclose) {
  if (!file_) refuse("{}: cannot open: {}", path_, std::strerror(errno));
}

std::optional<TraceEntry> TraceReader::next() {
  for (;; refill()) {
    if (auto entry = next_in_buffer(); entry || lines_.closed()) return entry;
  }
}

std::optional<TraceEntry> TraceReader::next_in_buffer() {
  try {
    while (const auto line = lines_.next()) {
      json_.parse(*line);
      if (json_.text("type").value_or("commit") == "commit") return read_entry(json_, lines_.number());
    }
    return std::nullopt;
  } catch (const Error& error) {
    refuse("{}:{}: {}", path_, lines_.number(), error.what());
  }
}

// A trace is ASCII, so each chunk shows its encoding and can be decoded alone.
void TraceReader::refill() {
  constexpr size_t kChunkBytes = 1 << 16;
  lx_contents chunk{static_cast<char*>(std::calloc(kChunkBytes + 1, 1)), 0};
  const std::unique_ptr<lx_contents, void (*)(lx_contents*)> owner(&chunk, lx_contents_free);
  if (!chunk.data) throw std::bad_alloc();
  chunk.size = std::fread(chunk.data, 1, kChunkBytes, file_.get());
  if (std::ferror(file_.get())) refuse("{}: cannot read: {}", path_, std::strerror(errno));
  if (chunk.size == 0) return lines_.close();

  const char first = chunk.data[chunk.data[0] ? 0 : 1];
  const char last = chunk.data[chunk.data[kChunkBytes - 1] ? kChunkBytes - 1 : kChunkBytes - 2];
  const bool splits_line_end = std::exchange(after_return_, last == '\r') && first == '\n';
  lx_error error;
  if (!lx_decode_text(path_.c_str(), &chunk, &error))
    refuse("{}: not a text file, from line {} or a later one", path_, lines_.number() + 1);
  lines_.append(std::string_view(chunk.data, chunk.size).substr(splits_line_end ? 1 : 0));
}

}  // namespace linxsim
