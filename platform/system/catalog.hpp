// All that one simulator program can be told to build: the SoC's parameters, and the user's components with
// theirs.
#pragma once

#include <linxsim/simulator.hpp>

#include <string>
#include <string_view>
#include <vector>

#include "platform/soc/parameters.hpp"

namespace linxsim {

using detail::ComponentType;

// "engine.sorter"
std::string key_of(const ComponentType& component);
// Throws Error unless `name` can be a part of a key. `owner` begins the message.
void check_name(const std::string& owner, const std::string& name);

class Catalog {
 public:
  // Throws Error for a bad declaration.
  Catalog(std::string program, std::vector<ComponentType> components);
  Catalog(const Catalog&) = delete;
  Catalog& operator=(const Catalog&) = delete;

  const std::string& program() const { return program_; }
  const std::vector<ComponentType>& components() const { return components_; }
  // Those of one group are neighbours.
  const std::vector<Parameter>& parameters() const { return parameters_; }
  // In any letter case. Throws Error, with the nearest key, if there is none.
  const Parameter& find(std::string_view key) const;

 private:
  void add_parameters(const ComponentType& component);
  void replace_ram_timing(const std::string& model);

  std::string program_;
  std::vector<ComponentType> components_;
  std::vector<Parameter> parameters_;
};

}  // namespace linxsim
