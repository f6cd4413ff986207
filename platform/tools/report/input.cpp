#include "platform/tools/report/input.hpp"

#include <filesystem>
#include <nlohmann/json.hpp>

#include "platform/support/read_file.hpp"
#include "platform/tools/stats/schema.hpp"

namespace linxsim {
namespace {

using Json = nlohmann::json;
using Type = Json::value_t;
using Members = std::initializer_list<std::pair<const char*, Type>>;

// The parser could tell the depth to a callback, but with one it takes quadratic time over a list of objects.
void check_depth(const std::string& path, const std::string& text) {
  constexpr int kMaxDepth = 16;
  int depth = 0;
  bool quoted = false;
  for (size_t at = 0; at < text.size(); ++at) {
    const char letter = text[at];
    if (letter == '"') {
      quoted = !quoted;
    } else if (quoted) {
      if (letter == '\\') ++at;
    } else if (letter == ']' || letter == '}') {
      --depth;
    } else if ((letter == '[' || letter == '{') && ++depth > kMaxDepth) {
      refuse("{}: it is nested too deeply for a stats file or a sweep's results", path);
    }
  }
}

Json parse(const std::string& path, const std::string& text) {
  check_depth(path, text);
  try {
    return Json::parse(text);
  } catch (const Json::exception& error) {
    constexpr size_t kLongestReason = 200;
    const std::string_view reason = error.what();
    refuse("{}: not JSON: {}", path, reason.substr(reason.find(' ') + 1, kLongestReason));
  }
}

void require(const std::string& path, const Json& object, Members members) {
  for (const auto& [name, type] : members) {
    if (object.contains(name) && object[name].type() == type) continue;
    refuse("{}: not a stats file or a sweep's results: '{}' is missing or of the wrong type", path, name);
  }
}

// Returns whether it is a sweep's.
bool check(const std::string& path, const Json& json) {
  require(path, json, {{"schema_version", Type::number_unsigned}});
  const bool is_sweep = json.contains("points");
  const int version = is_sweep ? kSweepSchemaVersion : kStatsSchemaVersion;
  if (json["schema_version"] != version) {
    refuse("{}: schema_version is {}, and this linxsim reads version {}", path, json["schema_version"].dump(),
           version);
  }
  if (!is_sweep) {
    require(path, json,
            {{"end", Type::object},
             {"run", Type::object},
             {"config", Type::object},
             {"counters", Type::object},
             {"rates", Type::object},
             {"samples", Type::object},
             {"profile", Type::object},
             {"window", Type::object}});
    require(path, json["run"], {{"files", Type::array}});
    require(path, json["profile"], {{"symbols", Type::array}});
    return false;
  }
  require(path, json, {{"programs", Type::array}, {"axes", Type::array}, {"points", Type::array}});
  for (const Json& axis : json["axes"])
    require(path, axis, {{"name", Type::string}, {"values", Type::array}});
  for (const Json& point : json["points"]) {
    require(path, point, {{"program", Type::string}, {"values", Type::object}, {"status", Type::string}});
  }
  return true;
}

}  // namespace

std::string report_input_path(const std::string& name) {
  std::error_code ignored;
  return std::filesystem::is_directory(name, ignored) ? name + "/results.json" : name;
}

std::vector<ReportInput> read_report_inputs(const std::vector<std::string>& paths) {
  if (paths.empty() || paths.size() > 2) refuse("name one stats file, two to compare, or one sweep");
  std::vector<ReportInput> inputs;
  for (const std::string& name : paths) {
    const std::string path = report_input_path(name);
    inputs.push_back({name, read_file(path, kMaxReportInputBytes)});
    if (check(path, parse(path, inputs.back().json)) && paths.size() > 1) {
      refuse("{}: a sweep is reported alone; to compare two points, name their stats files", name);
    }
  }
  return inputs;
}

}  // namespace linxsim
