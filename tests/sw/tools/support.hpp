// Building images from text and from files in a folder of the test's own.
#pragma once

#include <gmock/gmock.h>
#include <unistd.h>

#include <cstring>
#include <filesystem>
#include <fstream>
#include <stdexcept>
#include <string>
#include <vector>

#include "sw/tools/image/image.h"
#include "sw/tools/text/text_file.h"

namespace linxsim {

using testing::HasSubstr;
using testing::StartsWith;
using namespace std::string_literals;

class Loaded {
 public:
  explicit Loaded(const std::string& source, const lx_image_options& options = {}) {
    ok_ = lx_image_from_source(&image_, "t.s", source.c_str(), &options, &error_);
  }
  explicit Loaded(const std::vector<std::string>& paths, const lx_image_options& options = {}) {
    std::vector<const char*> names;
    names.reserve(paths.size());
    for (const auto& path : paths) names.push_back(path.c_str());
    ok_ = lx_image_from_files(&image_, names.data(), names.size(), &options, &error_);
  }
  Loaded(const Loaded&) = delete;
  ~Loaded() { lx_image_free(&image_); }

  std::string error() const { return ok_ ? "" : error_.text; }
  const lx_image* operator->() const { return &**this; }
  const lx_image& operator*() const {
    if (!ok_) throw std::runtime_error(error_.text);
    return image_;
  }

  uint64_t address(const char* name) const {
    const lx_symbol* symbol = lx_image_find_symbol(&**this, name);
    if (symbol == nullptr) throw std::runtime_error("no symbol "s + name);
    return symbol->address;
  }

  std::string segment(size_t index) const {
    if (index >= (*this)->segment_count) throw std::runtime_error("no such segment");
    return {reinterpret_cast<const char*>(image_.segments[index].bytes), image_.segments[index].size};
  }

  uint64_t read(uint64_t at, size_t size = 8) const {
    for (size_t i = 0; i < (*this)->segment_count; i++) {
      const lx_segment& each = image_.segments[i];
      if (at < each.address || at + size > each.address + each.size) continue;
      uint64_t value = 0;
      std::memcpy(&value, each.bytes + (at - each.address), size);
      return value;
    }
    throw std::runtime_error("nothing at that address");
  }

 private:
  lx_image image_{};
  lx_error error_{};
  bool ok_ = false;
};

class InFolder : public testing::Test {
 protected:
  InFolder() {
    std::filesystem::create_directories(folder_);
    std::filesystem::current_path(folder_);
  }
  ~InFolder() override {
    std::error_code ignored;
    std::filesystem::current_path(before_, ignored);
    std::filesystem::remove_all(folder_, ignored);
  }

  static std::string write(const std::string& name, const std::string& contents) {
    std::ofstream(name, std::ios::binary) << contents;
    return name;
  }
  static std::string read(const std::string& name) {
    std::ifstream file(name, std::ios::binary);
    return {std::istreambuf_iterator<char>(file), {}};
  }
  static std::string object(const std::string& name, const std::string& source) {
    lx_error error;
    if (!lx_assemble_to_object(write(name + ".s", source).c_str(), name.c_str(), nullptr, &error)) {
      throw std::runtime_error(error.text);
    }
    return name;
  }
  static Loaded load(const std::vector<std::string>& paths, const lx_image_options& options = {}) {
    return Loaded(paths, options);
  }

 private:
  std::filesystem::path before_ = std::filesystem::current_path();
  std::filesystem::path folder_ = testing::TempDir() + "linxsim-sw-" + std::to_string(getpid());
};

}  // namespace linxsim
