// A CSV file whose columns come into being as rows first use them.
#pragma once

#include <string>
#include <unordered_map>
#include <vector>

namespace linxsim {

class CsvTable {
 public:
  // Makes the columns that must lead, whichever row fills them first.
  explicit CsvTable(const std::vector<std::string>& columns) {
    for (const std::string& column : columns) cell(column);
  }

  void number(const std::string& column, std::string digits) { cell(column) = std::move(digits); }
  void text(const std::string& column, const std::string& value) { cell(column) = quoted(value); }

  void end_row() {
    rows_.emplace_back(joined(cells_), cells_.size());
    cells_.assign(cells_.size(), "");
  }

  std::string contents() const {
    std::string all = joined(headings_) + "\n";
    for (const auto& [row, width] : rows_) all.append(row).append(headings_.size() - width, ',').append("\n");
    return all;
  }

 private:
  // The apostrophe keeps a spreadsheet from taking the text for a formula.
  static std::string quoted(std::string value) {
    if (value.find_first_of("=+-@\t\r\n") == 0) value.insert(0, "'");
    if (value.find_first_of(",;\t\"\r\n") == value.npos) return value;
    std::string result = "\"";
    for (const char letter : value) result.append(letter == '"' ? 2 : 1, letter);
    return result + '"';
  }

  static std::string joined(const std::vector<std::string>& cells) {
    std::string line;
    for (size_t i = 0; i < cells.size(); ++i) line.append(i ? "," : "").append(cells[i]);
    return line;
  }

  std::string& cell(const std::string& column) {
    const auto [place, is_new] = columns_.try_emplace(column, columns_.size());
    if (is_new) {
      headings_.push_back(quoted(column));
      cells_.emplace_back();
    }
    return cells_[place->second];
  }

  std::unordered_map<std::string, size_t> columns_;
  std::vector<std::string> headings_, cells_;
  std::vector<std::pair<std::string, size_t>> rows_;  // with the columns that there were
};

}  // namespace linxsim
