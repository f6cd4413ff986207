// Measures a run, and at its end writes the summary and the stats file.
#pragma once

#include <memory>
#include <string>

#include "platform/tools/session/add_on.hpp"
#include "platform/tools/stats/block_log.hpp"
#include "platform/tools/stats/profile.hpp"
#include "platform/tools/stats/timeline.hpp"
#include "platform/tools/stats/window.hpp"

namespace linxsim {

std::unique_ptr<AddOn> make_statistics();

struct Measurements {
  Session& session;
  const Window& window;
  const Timeline& timeline;
  const Profile& profile;
  const BlockLog& blocks;
};

// docs/reference/formats.md describes both.
std::string summary_text(const Measurements& measurements);
std::string stats_json(const Measurements& measurements);

}  // namespace linxsim
