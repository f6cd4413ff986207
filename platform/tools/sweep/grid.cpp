#include "platform/tools/sweep/grid.hpp"

#include <algorithm>
#include <filesystem>
#include <set>

#include "platform/soc/image.hpp"
#include "platform/support/digest.hpp"
#include "platform/support/error.hpp"
#include "platform/support/text.hpp"
#include "platform/tools/stats/block_log.hpp"

namespace linxsim {
namespace {

namespace fs = std::filesystem;
using Words = std::vector<std::string>;

size_t points_of_each_workload(const Plan& plan) {
  std::set<const Parameter*> varied;
  double count = 1;
  for (const Axis& axis : plan.axes) {
    count *= static_cast<double>(axis.values.size());
    for (const Parameter* parameter : axis.parameters) {
      if (!varied.insert(parameter).second) refuse("{} is varied twice", parameter->key);
    }
  }
  if (const double all = count * static_cast<double>(plan.workloads.size()); all > kMaxPoints) {
    refuse("the sweep would have {:.0f} points, and the limit is {}", all, with_commas(kMaxPoints));
  }
  return static_cast<size_t>(count);
}

const std::string& first_file(const Workload& workload) {
  return workload.checkpoint.empty() ? workload.program.files.front() : workload.checkpoint;
}

// A file's stem, or its whole path where stems clash.
void name_workloads(std::vector<Workload>& workloads) {
  const auto stem = [](const Workload& workload) { return fs::path(first_file(workload)).stem().string(); };
  std::multiset<std::string> stems;
  for (const Workload& workload : workloads)
    stems.insert(workload.name.empty() ? stem(workload) : workload.name);
  std::set<std::string> taken;
  for (Workload& workload : workloads) {
    if (workload.name.empty())
      workload.name = stems.count(stem(workload)) == 1 ? stem(workload) : first_file(workload);
    if (!taken.insert(workload.name).second) refuse("two programs are both named '{}'", workload.name);
  }
}

Words run_arguments(const Plan& plan, const Workload& workload) {
  const Program& program = workload.program;
  Words words{"--quiet", "--mode=" + plan.mode, "--timeline=0"};
  const auto add = [&words](const char* option, const std::string& value) {
    words.insert(words.end(), {option, value});
  };
  if (plan.check) words.emplace_back("--check");
  for (const auto& [option, count] : plan.counts) {
    if (count) add(option.c_str(), std::to_string(*count));
  }
  if (!workload.checkpoint.empty()) add("--restore", workload.checkpoint);
  if (program.directory != ".") add("--directory", program.directory);
  if (!workload.checkpoint.empty()) return words;
  if (!program.entry.empty()) add("--entry", program.entry);
  for (const std::string& define : program.defines) add("--define", define);
  for (const std::string& folder : program.include_directories) add("--include", folder);
  for (const std::string& variable : program.environment) add("--env", variable);
  for (const std::string& file : program.files) words.push_back(file[0] == '-' ? "./" + file : file);
  if (!program.arguments.empty()) words.emplace_back("--");
  words.insert(words.end(), program.arguments.begin(), program.arguments.end());
  return words;
}

// What all points of a workload share. `contents` takes in everything that they read.
Task common_task(const Plan& plan, const Workload& workload, Digest& contents, CommandFiles& files) {
  Task task{"", run_arguments(plan, workload), "", workload.inputs, ""};
  if (!workload.checkpoint.empty()) task.watched_files.push_back(workload.checkpoint);
  task.watched_stamp = stamp_of(task.watched_files);
  const auto take_in = [&](const Words& paths) {
    for (const std::string& path : paths) {
      files.add_input(path);
      contents.add(file_digest(path));
    }
  };
  take_in(task.watched_files);
  std::error_code ignored;
  const fs::path directory = workload.program.directory;
  if (!fs::is_directory(directory, ignored)) refuse("{}: not a directory", directory.string());
  take_in(argument_files(workload.program));
  if (!workload.checkpoint.empty()) return task;
  for (const std::string& path : workload.program.files) {
    files.add_input(path);
    if (fs::is_other(path, ignored)) refuse("{}: every point reads it, so it must be a regular file", path);
  }
  Image image;
  image.read_files(workload.program.files, ImageOptions(workload.program, files.outputs()));
  task.image_digest = image.digest();
  contents.add(task.image_digest);
  return task;
}

}  // namespace

Grid::Grid(const Catalog& catalog, Plan plan, CommandFiles& files)
    : plan_(std::move(plan)), base_(plan_.machine.combine(catalog)) {
  if (plan_.workloads.empty()) refuse("no program to sweep: name programs, a sweep file or a checkpoint");
  if (plan_.counts["--timeline"] > BlockLog::kMaxLimit)
    refuse("the timeline holds at most {} blocks", BlockLog::kMaxLimit);
  for (const std::string& path : plan_.machine.files) files.add_input(path);
  const size_t count = points_of_each_workload(plan_);
  name_workloads(plan_.workloads);
  const std::string simulator = file_digest(kOwnExecutable);
  for (size_t workload = 0; workload < plan_.workloads.size(); ++workload)
    add_points(workload, count, simulator, files);
  const auto is_possible = [this](const Point& point) { return config_of(point).problem().empty(); };
  if (std::none_of(points_.begin(), points_.end(), is_possible)) {
    refuse("no point has a possible configuration: {}", config_of(points_.front()).problem());
  }
}

void Grid::add_points(size_t workload, size_t count, const std::string& simulator, CommandFiles& files) {
  Digest contents;
  const Task common = common_task(plan_, plan_.workloads[workload], contents.add(simulator), files);
  for (size_t index = 0; index < count; ++index) {
    Point point{workload, std::vector<uint64_t>(plan_.axes.size()), common};
    for (size_t axis = plan_.axes.size(), rest = index; axis-- > 0; rest /= plan_.axes[axis].values.size()) {
      point.values[axis] = plan_.axes[axis].values[rest % plan_.axes[axis].values.size()];
    }
    Words& arguments = point.task.arguments;
    const Words settings = settings_of(point);
    arguments.insert(arguments.begin(), settings.begin(), settings.end());
    Digest digest = contents;
    for (const std::string& argument : arguments) digest.add(argument);
    point.task.key = digest.text();
    points_.push_back(std::move(point));
  }
}

SystemConfig Grid::config_of(const Point& point) const {
  SystemConfig config = base_;
  for (size_t axis = 0; axis < plan_.axes.size(); ++axis) {
    for (const Parameter* parameter : plan_.axes[axis].parameters) config.set(*parameter, point.values[axis]);
  }
  return config;
}

// Spelt out, so that a configuration file that changes during the sweep does not matter.
Words Grid::settings_of(const Point& point) const {
  const SystemConfig config = config_of(point);
  Words settings;
  for (const Parameter& parameter : config.catalog().parameters()) {
    const uint64_t value = config.get(parameter);
    if (value != parameter.initial)
      settings.push_back(fmt::format("--set={}={}", parameter.key, parameter.spell(value)));
  }
  return settings;
}

std::string Grid::describe(const Point& point) const {
  std::string text = plan_.workloads[point.workload].name;
  for (size_t axis = 0; axis < plan_.axes.size(); ++axis) {
    text += fmt::format(" {}={}", plan_.axes[axis].name, plan_.axes[axis].spell(point.values[axis]));
  }
  return text;
}

}  // namespace linxsim
