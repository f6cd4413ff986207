#include "platform/tools/cosim/controls.hpp"

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <sstream>

#include "platform/soc/image.hpp"
#include "platform/support/error.hpp"
#include "platform/support/text.hpp"

namespace linxsim {
namespace {

std::optional<uint64_t> either_number(const std::string& text) {
  char* end = nullptr;
  errno = 0;
  const uint64_t value = std::strtoull(text.c_str(), &end, 0);
  return errno == 0 && *end == '\0' ? value : parse_number(text);
}

std::string required(const char* name) {
  std::string value = environment(name).value_or("");
  if (value.empty()) refuse("LINX_COSIM_ENABLE is set, but {} is not", name);
  return value;
}

uint64_t address(const char* name, const Image& image) {
  const std::string text = required(name);
  if (const auto value = either_number(text)) return *value;
  if (const lx_symbol* symbol = lx_image_find_symbol(&image, text.c_str())) return symbol->address;
  refuse("{}: '{}' is neither an address nor a symbol of the program", name, text);
}

std::vector<SnapshotRange> memory_ranges(const char* name) {
  std::vector<SnapshotRange> ranges;
  std::istringstream list(required(name));
  for (std::string item; std::getline(list, item, ',');) {
    const size_t colon = item.find(':');
    if (colon == 0 || colon == std::string::npos) refuse("{}: '{}' is not BASE:SIZE", name, item);
    ranges.push_back(
        {control_number(name, item.substr(0, colon)), control_number(name, item.substr(colon + 1))});
    if (ranges.back().size == 0) refuse("{}: the range '{}' is empty", name, item);
  }
  try {
    check_ranges(ranges);
  } catch (const Error& error) {
    refuse("{}: {}", name, error.what());
  }
  return ranges;
}

}  // namespace

std::optional<std::string> environment(const char* name) {
  if (const char* value = std::getenv(name)) return value;
  return std::nullopt;
}

uint64_t control_number(const char* name, const std::string& text) {
  if (const auto value = either_number(text)) return *value;
  refuse("{}: '{}' is not a whole number from 0 to 2^64 - 1", name, text);
}

bool ReferenceControls::enabled() {
  const std::string value = environment("LINX_COSIM_ENABLE").value_or("");
  return !value.empty() && value != "0";
}

ReferenceControls ReferenceControls::read(const Image& image) {
  ReferenceControls controls;
  controls.trigger_pc = address("LINX_COSIM_TRIGGER_PC", image);
  controls.terminate_pc = address("LINX_COSIM_TERMINATE_PC", image);
  controls.socket_path = required("LINX_COSIM_SOCKET");
  // The runner may work in another directory.
  controls.snapshot_path = std::filesystem::absolute(required(kSnapshotVariable));
  controls.ranges = memory_ranges("LINX_COSIM_MEM_RANGES");
  controls.max_commits =
      control_number("LINX_COSIM_MAX_COMMITS", environment("LINX_COSIM_MAX_COMMITS").value_or("0"));
  return controls;
}

}  // namespace linxsim
