#include "platform/tools/report/page.hpp"

#include <fmt/core.h>

#include <string_view>

namespace linxsim {

extern const char kReportPage[];  // page.html with its parts in place; see embed.cmake

namespace {

// With no `<`, text cannot end its element. In JSON it stands only inside strings, where an escape means the
// same.
void append_json(std::string& page, std::string_view json) {
  for (size_t place; (place = json.find('<')) != json.npos; json.remove_prefix(place + 1)) {
    page.append(json.substr(0, place)).append("\\u003c");
  }
  page.append(json);
}

void append_attribute(std::string& page, std::string_view text) {
  for (const char letter : text) {
    const bool is_special = std::string_view("&<>\"'").find(letter) != std::string_view::npos;
    page += is_special ? fmt::format("&#{};", int{letter}) : std::string(1, letter);
  }
}

}  // namespace

std::string report_page(const std::vector<ReportInput>& inputs) {
  constexpr std::string_view kMarker = "<!-- inputs -->";
  const std::string_view frame = kReportPage;
  const size_t place = frame.find(kMarker);
  std::string page(frame.substr(0, place));
  for (const ReportInput& input : inputs) {
    page += R"(<script type="application/json" data-name=")";
    append_attribute(page, input.name);
    page += "\">";
    append_json(page, input.json);
    page += "</script>\n";
  }
  return page.append(frame.substr(place + kMarker.size()));
}

}  // namespace linxsim
