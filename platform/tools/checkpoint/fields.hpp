// The container of a checkpoint: named, length-prefixed, little-endian fields under a header and a checksum.
#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

namespace linxsim::checkpoint {

constexpr uint32_t kFormatVersion = 1;
constexpr size_t kHeaderBytes = 20;
constexpr uint64_t kMaxFileBytes = uint64_t{16} << 30;

// A record that is being written or read, so that one function states the format for both. A field that is
// zero or empty is left out, and a reader passes over names that it does not know. Readers throw Error.
class Fields {
 public:
  using Visit = std::function<void(Fields&)>;

  // Without the zeros at its end. It must be empty when it is read into.
  virtual void words(const char* name, uint64_t* values, size_t count) = 0;
  // What is read points into the file.
  virtual void bytes(const char* name, std::string_view& value, size_t limit) = 0;
  // A writer visits `count` records, and a reader those that are there.
  virtual void records(const char* name, size_t count, size_t limit, const Visit& visit) = 0;

  template <class Integer>
  void number(const char* name, Integer& value, uint64_t most = std::numeric_limits<Integer>::max()) {
    auto wide = static_cast<uint64_t>(value);
    words(name, &wide, 1);
    if (wide > most) out_of_range(name, wide, most);
    value = static_cast<Integer>(wide);
  }

  void record(const char* name, const Visit& visit) { records(name, 1, 1, visit); }

  template <class Item>
  void array(const char* name, Item* items, size_t count, void (*visit)(Fields&, Item&)) {
    records(name, count, count, [&](Fields& fields) { visit(fields, *items++); });
  }

  template <class Item>
  void list(const char* name, std::vector<Item>& items, size_t limit, void (*visit)(Fields&, Item&)) {
    size_t next = 0;
    records(name, items.size(), limit, [&](Fields& fields) {
      if (next == items.size()) items.emplace_back();
      visit(fields, items[next++]);
    });
  }

 protected:
  ~Fields() = default;

 private:
  [[noreturn]] static void out_of_range(const char* name, uint64_t value, uint64_t most);
};

std::string write_fields(const Fields::Visit& visit);
void read_fields(std::string_view file, const Fields::Visit& visit);

// How long the file is that begins with these bytes, which are kHeaderBytes unless it is shorter.
uint64_t declared_size(std::string_view header);
void check_size(uint64_t declared, uint64_t actual);
// Puts the header and the checksum around the fields of a record.
std::string seal(std::string_view fields);

}  // namespace linxsim::checkpoint
