// Other programs, and the files in memory that they are handed, which no interruption can leave behind.
#pragma once

#include "sw/tools/text/workspace.h"

typedef LX_LIST(const char*) lx_words;

void lx_words_add(lx_workspace* work, lx_words* words, const char* word);
void lx_words_add_all(lx_workspace* work, lx_words* words, const char* const* more, size_t count);

// A file that lasts as long as the workspace. Child processes can open it by the same path.
const char* lx_memory_file(lx_workspace* work, const void* bytes, size_t size);

// Runs a command in `folder` (NULL for the current one) and returns whether it succeeded. Its standard output
// goes to `output`, or with NULL is ours.
bool lx_run_command(lx_workspace* work, lx_words command, const char* folder, lx_contents* output);

// Calls `task` with each number below `count`, in a process for each core, and stops early if one fails. A
// task has a workspace of its own, and the first refusal becomes that of `work`.
void lx_run_in_parallel(lx_workspace* work, size_t count, void (*task)(lx_workspace*, const void*, size_t),
                        const void* argument);
