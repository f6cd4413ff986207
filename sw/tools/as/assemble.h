// The assembler: source text to a relocatable object. docs/firmware/assembler.md describes the language.
#pragma once

#include "sw/tools/as/embedded.h"
#include "sw/tools/elf/image_types.h"
#include "sw/tools/elf/object.h"

enum { LX_MAX_SOURCE_BYTES = 64 << 20 };

// `text` has been through lx_decode_text. Of the options, the include directories, the defines and the
// outputs count.
lx_object* lx_assemble(lx_workspace* work, const char* name, const char* text,
                       const lx_image_options* options);

// A member of the runtime sees only the built-in includes, and its global symbols are weak.
lx_object* lx_assemble_runtime(lx_workspace* work, const lx_embedded_file* file);
