// The formats that a Recording can be written in; docs/architects/traces.md describes them.
#pragma once

#include "platform/support/output_file.hpp"
#include "platform/tools/trace/recording.hpp"
#include "sw/tools/image/image.h"

namespace linxsim {

void write_kanata(const Recording& recording, const lx_image& image, OutputFile& file);
void write_linxtrace(const Recording& recording, const lx_image& image, OutputFile& file);
void write_perfetto(const Recording& recording, const lx_image& image, OutputFile& file);

}  // namespace linxsim
