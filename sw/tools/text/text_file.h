// The project's one reader of files and one writer that never leaves half a file behind.
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include "sw/tools/text/error.h"

LX_BEGIN_C

// `data` comes from malloc and has a NUL after its `size` bytes.
typedef struct {
  char* data;
  size_t size;
} lx_contents;

void lx_contents_free(lx_contents* contents);

// Reads a file or a pipe as it is. Refuses a directory, a pipe that nobody writes to, and more than `limit`
// bytes. A failure leaves nothing to free.
bool lx_read_file(const char* path, size_t limit, lx_contents* contents, lx_error* error);

// Turns UTF-8 or UTF-16 (either byte order, with or without a BOM) into UTF-8 with no BOM, and CRLF or CR
// into LF. Refuses binary data, and then frees `contents`. `name` is for the message.
bool lx_decode_text(const char* name, lx_contents* contents, lx_error* error);

// lx_read_file, then lx_decode_text.
bool lx_read_text_file(const char* path, size_t limit, lx_contents* contents, lx_error* error);

enum { LX_UTF8_CAPACITY = 4 };
// Writes one character, and returns its end.
char* lx_put_utf8(char* out, uint32_t code);

// A file being written. It goes to a temporary that replaces `path` on commit; a device or a pipe is written
// directly.
typedef struct {
  FILE* stream;
  char* path;
  char* temporary;
} lx_output;

bool lx_output_open(lx_output* output, const char* path, lx_error* error);

// Closes the stream and reports any write to it that failed, in which case the old file stays.
bool lx_output_commit(lx_output* output, lx_error* error);

// Drops what was written. Does nothing to an output that is zeroed, committed or failed to open.
void lx_output_abandon(lx_output* output);

// Whether both paths lead to one regular file, so that writing either would replace the other.
bool lx_same_file(const char* first, const char* second);

// Open, write and commit in one.
bool lx_write_file(const char* path, const void* data, size_t size, lx_error* error);

LX_END_C
