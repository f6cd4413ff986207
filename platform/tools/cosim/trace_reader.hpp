// Reads a commit trace of any length, a record at a time. Failures throw Error.
#pragma once

#include <bitset>
#include <cstdio>
#include <memory>
#include <optional>
#include <string>

#include "platform/tools/cosim/line_buffer.hpp"
#include "platform/tools/cosim/messages.hpp"
#include "platform/tools/cosim/record_fields.hpp"

namespace linxsim {

using FieldSet = std::bitset<std::size(kRecordFields)>;

struct TraceEntry {
  CommitRecord record;
  uint64_t line = 0;
  uint64_t hart = 0;
  FieldSet absent;  // these are 0 in `record`, but for `len`, which the encoding tells
};

class TraceReader {
 public:
  explicit TraceReader(std::string path);

  // Empty at the end. It passes over messages of another type than "commit".
  std::optional<TraceEntry> next();

 private:
  std::optional<TraceEntry> next_in_buffer();
  void refill();

  std::string path_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
  LineBuffer lines_;
  JsonLine json_;
  bool after_return_ = false;  // the last chunk ended with a carriage return
};

}  // namespace linxsim
