// A plan spelt out as points.
#pragma once

#include <string>
#include <vector>

#include "platform/support/command_files.hpp"
#include "platform/tools/sweep/plan.hpp"
#include "platform/tools/sweep/task.hpp"

namespace linxsim {

struct Point {
  size_t workload;
  std::vector<uint64_t> values;  // one for each axis
  Task task;
};

// Every workload at every combination of values; the last axis changes fastest.
class Grid {
 public:
  // Loads every program, and throws Error for whatever can be known to be wrong before anything runs.
  // What the points read is added to `files`.
  Grid(const Catalog& catalog, Plan plan, CommandFiles& files);

  const Plan& plan() const { return plan_; }
  const std::vector<Point>& points() const { return points_; }
  SystemConfig config_of(const Point& point) const;
  // "gemm core.rob_entries=32"
  std::string describe(const Point& point) const;

 private:
  void add_points(size_t workload, size_t count, const std::string& simulator, CommandFiles& files);
  std::vector<std::string> settings_of(const Point& point) const;

  Plan plan_;
  SystemConfig base_;
  std::vector<Point> points_;
};

}  // namespace linxsim
