// An lx_image that frees itself.
#pragma once

#include <linxsim/soc.hpp>

#include <memory>
#include <string>
#include <vector>

#include "sw/tools/image/image.h"

namespace linxsim {

// The guest's arguments that name files in its directory, as paths of the host.
std::vector<std::string> argument_files(const Program& program);

// Points into its arguments.
class ImageOptions : public lx_image_options {
 public:
  explicit ImageOptions(const Program& program, const std::vector<std::string>& to_write = {});
  ImageOptions(const ImageOptions&) = delete;
  ImageOptions& operator=(const ImageOptions&) = delete;

 private:
  std::vector<const char*> include_directories_, defines_, outputs_;
};

// Failures throw Error.
class Image : public lx_image {
 public:
  Image() : lx_image{} {}
  Image(const Image&) = delete;
  Image& operator=(const Image&) = delete;
  ~Image() { lx_image_free(this); }

  void read_files(const std::vector<std::string>& paths, const lx_image_options& options);
  void read_source(const std::string& name, const char* source, const lx_image_options& options);
  // "main+0x12", or an empty string.
  std::string describe(uint64_t address) const;
  // Changes with anything that a run can see of the image.
  std::string digest() const;
};

}  // namespace linxsim
