#include "platform/soc/linux/initial_stack.hpp"

#include <elf.h>

#include "platform/soc/linux/abi.hpp"
#include "platform/soc/linux/open_file.hpp"

namespace linxsim {

std::string initial_stack(uint64_t sp, const lx_image& image, const std::vector<std::string>& arguments,
                          const std::vector<std::string>& environment) {
  constexpr size_t kAuxiliaryPairs = 7;
  const uint64_t strings_at = sp + 8 * (3 + arguments.size() + environment.size() + 2 * kAuxiliaryPairs);
  std::string strings;
  const auto push = [&](const std::string& text) {
    const uint64_t address = strings_at + strings.size();
    strings.append(text.c_str(), text.size() + 1);
    return address;
  };

  std::vector<uint64_t> words{arguments.size()};
  for (const auto* list : {&arguments, &environment}) {
    for (const std::string& text : *list) words.push_back(push(text));
    words.push_back(0);
  }
  const std::pair<uint64_t, uint64_t> auxiliary[kAuxiliaryPairs] = {
      {AT_PHDR, image.program_headers},
      {AT_PHENT, sizeof(Elf64_Phdr)},
      {AT_PHNUM, image.program_headers ? image.program_header_count : 0},
      {AT_PAGESZ, abi::kPage},
      {AT_ENTRY, image.entry},
      {AT_RANDOM, push(Entropy{1}.take(16))},
      {AT_NULL, 0}};
  for (const auto& [type, value] : auxiliary) words.insert(words.end(), {type, value});

  return std::string(reinterpret_cast<const char*>(words.data()), words.size() * sizeof(uint64_t)) + strings;
}

}  // namespace linxsim
