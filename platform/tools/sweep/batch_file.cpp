// A sequence of words, each ended by a NUL, since a path or an argument may hold any other byte. A list is
// its length and then its words.
#include "platform/tools/sweep/batch_file.hpp"

#include "platform/support/output_file.hpp"
#include "platform/support/read_file.hpp"
#include "platform/support/text.hpp"

namespace linxsim {
namespace {

constexpr const char* kHeading = "linxsim batch 1";
constexpr size_t kMaxFileBytes = 1 << 28;

struct Writer {
  void operator()(const std::string& word) { file.write({word.c_str(), word.size() + 1}); }
  void operator()(uint64_t number) { (*this)(std::to_string(number)); }
  template <class Item>
  void length(const std::vector<Item>& list) {
    (*this)(list.size());
  }

  OutputFile file;
};

struct Reader {
  void operator()(std::string& word) {
    const size_t end = text.find('\0', place);
    require(end != text.npos);
    word = text.substr(place, end - place);
    place = end + 1;
  }

  void operator()(uint64_t& number) {
    std::string word;
    (*this)(word);
    require(parse_number(word).has_value());
    number = *parse_number(word);
  }

  template <class Item>
  void length(std::vector<Item>& list) {
    uint64_t size = 0;
    (*this)(size);
    require(size <= text.size() - place);
    list.resize(size);
  }

  void require(bool holds) const {
    if (!holds) refuse("{}: not a batch file of this linxsim", path);
  }

  std::string path, text;
  size_t place = 0;
};

template <class File, class Visitor>
void visit_fields(File& file, Visitor& visit) {
  visit(file.simulator_digest);
  visit(file.working_directory);
  visit(file.sweep_folder);
  visit(file.shares);
  visit(file.batch.timeout_seconds);
  visit.length(file.batch.tasks);
  for (auto& task : file.batch.tasks) {
    for (auto* word : {&task.key, &task.image_digest, &task.watched_stamp}) visit(*word);
    for (auto* list : {&task.arguments, &task.watched_files}) {
      visit.length(*list);
      for (auto& word : *list) visit(word);
    }
  }
}

}  // namespace

BatchFile BatchFile::read(const std::string& path) {
  Reader reader{path, read_file(path, kMaxFileBytes, lx_read_file)};
  std::string heading;
  reader(heading);
  reader.require(heading == kHeading);
  BatchFile file;
  visit_fields(file, reader);
  reader.require(file.shares > 0);
  return file;
}

void BatchFile::write(const std::string& path) const {
  Writer writer{OutputFile(path)};
  writer(kHeading);
  visit_fields(*this, writer);
  writer.file.commit();
}

}  // namespace linxsim
