// The user's cache: folders that are built once, and never change afterwards.
#pragma once

#include "sw/tools/text/workspace.h"

// A key is a fingerprint of all that decides a folder's contents. It starts as 0.
uint64_t lx_key_add(uint64_t key, const char* text);

// Adds the size and the time of a file that a package installs.
uint64_t lx_key_add_file(lx_workspace* work, uint64_t key, const char* path);

// Returns the absolute path of the folder NAME-KEY. If it is missing, `build` fills `result` first, in one
// process at a time. Its `scratch` folder holds what an interrupted call left there.
typedef void lx_cache_builder(lx_workspace* work, const char* scratch, const char* result);
const char* lx_cached(lx_workspace* work, const char* name, uint64_t key, lx_cache_builder* build);

// With any parents that are missing.
void lx_make_folder(lx_workspace* work, const char* path);
