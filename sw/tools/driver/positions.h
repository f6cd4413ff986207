// Traces the assembler's errors in generated text back to the user's source.
#pragma once

#include "sw/tools/text/workspace.h"

// The name to assemble generated text under.
#define LX_GENERATED "<generated>"

// Both rewrite the error of `work`. The first goes by the preprocessor's line markers, and the second by the
// compiler's .loc directives.
void lx_trace_preprocessed_error(lx_workspace* work, const char* source, const char* text);
void lx_trace_compiled_error(lx_workspace* work, const char* source, const char* text);
