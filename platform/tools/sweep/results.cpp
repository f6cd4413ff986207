#include "platform/tools/sweep/results.hpp"

#include <nlohmann/json.hpp>

#include "platform/support/output_file.hpp"
#include "platform/support/read_file.hpp"
#include "platform/support/text.hpp"
#include "platform/tools/config/config_json.hpp"
#include "platform/tools/report/page.hpp"
#include "platform/tools/sweep/csv_table.hpp"

namespace linxsim {
namespace {

using Json = nlohmann::ordered_json;
using Words = std::vector<std::string>;

// Null if it is missing or damaged.
Json read_stats(const std::string& path) {
  try {
    Json stats = Json::parse(read_file(path, kMaxReportInputBytes, lx_read_file));
    if (stats.at("end").at("reason").is_string()) return stats;
  } catch (const std::exception&) {
  }
  return {};
}

std::string dumped(const Json& json) { return json.dump(-1, ' ', false, Json::error_handler_t::replace); }

Json head_json(const Plan& plan) {
  Json head;
  head["schema_version"] = kSweepSchemaVersion;
  head["linxsim_version"] = LINXSIM_VERSION;
  for (const Workload& workload : plan.workloads) head["programs"].push_back(workload.name);
  head["axes"] = Json::array();
  for (const Axis& axis : plan.axes) {
    Json& entry = head["axes"].emplace_back();
    entry["name"] = axis.name;
    for (const uint64_t value : axis.values)
      entry["values"].push_back(value_json(*axis.parameters.front(), value));
  }
  return head;
}

Json point_json(const Grid& grid, const Point& point, const PointStore& store) {
  const Outcome outcome = store.outcome(point.task);
  Json stats = outcome.status == Outcome::kPending ? Json() : read_stats(store.stats_path(point.task)),
       result;
  result["program"] = grid.plan().workloads[point.workload].name;
  result["values"] = Json::object();
  for (size_t index = 0; index < point.values.size(); ++index) {
    const Axis& axis = grid.plan().axes[index];
    result["values"][axis.name] = value_json(*axis.parameters.front(), point.values[index]);
  }
  result["status"] = outcome.word();
  result["message"] = outcome.message;
  result["stats"] = stats.is_null() ? Json() : Json("points/" + point.task.key + ".json");
  for (const char* member :
       {"exit_code", "instructions", "cycles", "run", "window", "config", "counters", "rates"}) {
    result[member] = std::move(stats[member]);
  }
  if (result["config"].is_null()) result["config"] = config_json(grid.config_of(point));
  return result;
}

// The figures that lead both tables, and where a point has them.
constexpr std::pair<const char*, const char*> kFigures[] = {{"cycles", "/cycles"},
                                                            {"instructions", "/instructions"},
                                                            {"window_cycles", "/counters/cycles"},
                                                            {"ipc", "/rates/ipc"}};

Json figure(const Json& point, const char* pointer) {
  const Json::json_pointer place(pointer);
  return point.contains(place) ? point.at(place) : Json();
}

Words leading_columns(const Plan& plan) {
  Words columns{"program"};
  for (const Axis& axis : plan.axes) columns.push_back(axis.name);
  columns.emplace_back("status");
  for (const auto& entry : kFigures) columns.emplace_back(entry.first);
  return columns;
}

void add_csv_row(CsvTable& table, const Json& point) {
  const auto put = [&table](const std::string& column, const Json& value) {
    if (value.is_string()) return table.text(column, value.get<std::string>());
    table.number(column, value.is_null()              ? ""
                         : value.is_number_unsigned() ? std::to_string(value.get<uint64_t>())
                                                      : value.dump());
  };
  for (const auto& [column, pointer] : kFigures) put(column, figure(point, pointer));
  for (const char* member : {"program", "status", "exit_code", "message", "stats"})
    put(member, point[member]);
  for (const std::string group : {"values", "config", "counters", "rates"}) {
    const std::string prefix = group == "counters" || group == "rates" ? group + "." : "";
    for (const auto& item : point[group].items()) put(prefix + item.key(), item.value());
  }
  table.end_row();
}

Words readable_row(const Json& point) {
  Words row{point["program"].get<std::string>()};
  for (const Json& value : point["values"])
    row.push_back(value.is_string() ? value.get<std::string>() : value.dump());
  row.push_back(point["status"].get<std::string>());
  for (const auto& entry : kFigures) {
    const Json value = figure(point, entry.second);
    row.push_back(value.is_number_float() ? fmt::format("{:.3f}", value.get<double>())
                  : value.is_number()     ? with_commas(value.get<uint64_t>())
                                          : "-");
  }
  return row;
}

std::string aligned(const std::vector<Words>& rows) {
  std::vector<size_t> widths(rows.front().size());
  for (const Words& row : rows) {
    for (size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  std::string text;
  for (const Words& row : rows) {
    text.append(row[0]).append(widths[0] - row[0].size(), ' ');
    for (size_t i = 1; i < row.size(); ++i) text.append(2 + widths[i] - row[i].size(), ' ').append(row[i]);
    text += '\n';
  }
  return text;
}

}  // namespace

std::optional<RunEnd> read_run_end(const std::string& stats_path) {
  const Json stats = read_stats(stats_path);
  if (stats.is_null()) return std::nullopt;
  const auto text = [&stats](const char* pointer) { return stats.value(Json::json_pointer(pointer), ""); };
  return RunEnd{text("/end/reason"), text("/end/message"), text("/run/image_digest")};
}

std::array<std::string, 3> result_files(const std::string& sweep_folder) {
  return {sweep_folder + "/results.json", sweep_folder + "/results.csv", sweep_folder + "/report.html"};
}

std::string write_results(const Grid& grid, const std::string& sweep_folder) {
  const PointStore store(sweep_folder);
  std::vector<Words> readable{leading_columns(grid.plan())};
  CsvTable csv(readable.front());
  // A point a line, and only one as a tree at a time.
  std::string json = dumped(head_json(grid.plan()));
  json.replace(json.size() - 1, 1, R"(,"points":[)");
  for (const Point& point : grid.points()) {
    const Json result = point_json(grid, point, store);
    json.append(&point == grid.points().data() ? "\n" : ",\n").append(dumped(result));
    add_csv_row(csv, result);
    readable.push_back(readable_row(result));
  }
  json += "\n]}\n";
  const auto [json_path, csv_path, page_path] = result_files(sweep_folder);
  write_file(json_path, json);
  write_file(csv_path, csv.contents());
  write_file(page_path, report_page({{"", json}}));
  return aligned(readable);
}

}  // namespace linxsim
