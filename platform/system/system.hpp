// What the tools simulate: the SoC, with the user's components built and wired in.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "platform/system/system_config.hpp"

namespace linxsim {

// One copy of a user's component.
struct BuiltComponent {
  std::string key;    // "engine.sorter"
  unsigned core = 0;  // 0 unless it is an engine
  std::unique_ptr<sc_core::sc_module> module;
  bool is_stateless = false;
  // Empty unless it has declared state.
  std::function<std::string()> save;
  std::function<void(std::string_view bytes)> restore;
};

class System {
 public:
  // Throws Error, which names the component that failed.
  explicit System(const SystemConfig& config);

  Soc& soc() { return soc_; }
  const std::vector<BuiltComponent>& components() const { return components_; }

 private:
  Soc soc_;
  std::vector<std::unique_ptr<sc_core::sc_module>> scopes_;
  std::vector<BuiltComponent> components_;
};

}  // namespace linxsim
