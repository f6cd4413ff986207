#include "platform/soc/image.hpp"

#include <filesystem>

#include "platform/support/digest.hpp"
#include "platform/support/error.hpp"
#include "platform/support/text.hpp"
#include "sw/tools/driver/driver.h"

namespace linxsim {

std::vector<std::string> argument_files(const Program& program) {
  std::vector<std::string> paths;
  for (const std::string& argument : program.arguments) {
    const auto path = std::filesystem::path(program.directory) / argument;
    if (std::error_code ignored; std::filesystem::is_regular_file(path, ignored)) paths.push_back(path);
  }
  return paths;
}

ImageOptions::ImageOptions(const Program& program, const std::vector<std::string>& to_write)
    : lx_image_options{},
      include_directories_(c_strings(program.include_directories)),
      defines_(c_strings(program.defines)),
      outputs_(c_strings(to_write)) {
  entry = program.entry.empty() ? nullptr : program.entry.c_str();
  include_dirs = include_directories_.data();
  include_dir_count = include_directories_.size();
  defines = defines_.data();
  define_count = defines_.size();
  outputs = outputs_.data();
  output_count = outputs_.size();
}

void Image::read_files(const std::vector<std::string>& paths, const lx_image_options& options) {
  lx_error error;
  if (!lx_build_image(this, c_strings(paths).data(), paths.size(), &options, &error)) throw Error(error.text);
}

void Image::read_source(const std::string& name, const char* source, const lx_image_options& options) {
  lx_error error;
  if (!lx_image_from_source(this, name.c_str(), source, &options, &error)) throw Error(error.text);
}

std::string Image::describe(uint64_t address) const {
  const lx_symbol* symbol = lx_image_symbol_at(this, address);
  if (!symbol) return {};
  return address == symbol->address ? symbol->name
                                    : fmt::format("{}+{:#x}", symbol->name, address - symbol->address);
}

std::string Image::digest() const {
  Digest digest;
  digest.add(entry).add(program_headers).add(program_header_count).add(break_start).add(is_memh);
  for (const lx_segment* segment = segments; segment != segments + segment_count; ++segment) {
    digest.add(segment->address).add(segment->virtual_address).add(segment->memory_size).add(segment->flags);
    digest.add({reinterpret_cast<const char*>(segment->bytes), segment->size});
  }
  for (const lx_symbol* symbol = symbols; symbol != symbols + symbol_count; ++symbol) {
    digest.add(symbol->name).add(symbol->address).add(symbol->size);
  }
  return digest.text();
}

}  // namespace linxsim
