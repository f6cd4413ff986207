#include "platform/tools/cosim/messages.hpp"

#include "platform/support/error.hpp"
#include "platform/support/text.hpp"
#include "platform/tools/cosim/record_fields.hpp"

namespace linxsim {
namespace {

StartMessage read_start(const JsonLine& json) {
  StartMessage start;
  start.snapshot_path = json.required_text("snapshot_path");
  if (start.snapshot_path.find('\0') != std::string::npos)
    refuse("malformed \"snapshot_path\": it holds a NUL");
  start.trigger_pc = json.required_number("trigger_pc");
  start.boot_pc = json.number("boot_pc").value_or(start.trigger_pc);
  start.seq_base = json.number("seq_base").value_or(0);
  start.terminate_pc = json.number("terminate_pc");
  start.boot_sp = json.number("boot_sp");
  start.boot_ra = json.number("boot_ra");
  return start;
}

std::string member(const char* name, std::optional<uint64_t> value) {
  return value ? fmt::format(R"(,"{}":{})", name, *value) : "";
}

}  // namespace

CommitRecord read_record(const JsonLine& json) {
  CommitRecord record;
  for (const RecordField& field : kRecordFields) record.*field.member = json.required_number(field.name);
  return record;
}

ReferenceMessage read_message(const JsonLine& json) {
  const std::string type = json.required_text("type");
  if (type == "commit") return CommitMessage{json.required_number("seq"), read_record(json)};
  if (type == "start") return read_start(json);
  if (type == "end") return EndMessage{json.text("reason").value_or("")};
  refuse("unknown message type '{}'", excerpt(type));
}

Acknowledgement read_acknowledgement(const JsonLine& json) {
  const uint64_t seq = json.required_number("seq");
  const std::string status = json.required_text("status");
  if (status == "ok") return {seq, std::nullopt};
  if (status != "mismatch") refuse("unknown status '{}'", excerpt(status));
  return {seq, Difference{excerpt(json.text("field").value_or("?")), json.number("qemu").value_or(0),
                          json.number("dut").value_or(0)}};
}

std::string line_of(const StartMessage& start) {
  return R"({"type":"start")" + member("boot_pc", start.boot_pc) + member("boot_sp", start.boot_sp) +
         member("boot_ra", start.boot_ra) + member("trigger_pc", start.trigger_pc) +
         member("terminate_pc", start.terminate_pc) + R"(,"snapshot_path":)" +
         json_string(start.snapshot_path) + member("seq_base", start.seq_base) + "}\n";
}

std::string line_of(const EndMessage& end) {
  return R"({"type":"end","reason":)" + json_string(end.reason) + "}\n";
}

// QEMU looks for the status as a substring, so there must be no space in it.
std::string line_of(const Acknowledgement& acknowledgement) {
  std::string line = R"({"seq":)" + std::to_string(acknowledgement.seq);
  const auto& mismatch = acknowledgement.mismatch;
  if (!mismatch) return line.append(",\"status\":\"ok\"}\n");
  return line + R"(,"status":"mismatch","field":)" + json_string(mismatch->field) +
         member("qemu", mismatch->reference) + member("dut", mismatch->dut) + "}\n";
}

}  // namespace linxsim
