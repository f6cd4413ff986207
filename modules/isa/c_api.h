// Brackets for C declarations that the C++ shells also include.
#pragma once

#ifdef __cplusplus
#define LX_BEGIN_C extern "C" {
#define LX_END_C }
#else
#define LX_BEGIN_C
#define LX_END_C
#endif

#define LX_UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define LX_LIKELY(condition) __builtin_expect(!!(condition), 1)
