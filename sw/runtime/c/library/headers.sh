#!/bin/bash
# headers.sh NEWLIB_ARCHIVE makes include/ in the current folder: newlib's headers, with those for Linx on top.
set -euo pipefail

rm -rf include
mkdir include
tar -xf "$1" -C include --no-same-owner --strip-components=4 --wildcards '*/newlib/libc/include/*'
cp -R library/include/. include
cd include
rm stdatomic.h threads.h pthread.h  # Clang has the first, and there are no threads

# newlib has the complex functions of long double, but declares them only for Cygwin.
sed -i -E 's/^#if defined ?\(__CYGWIN__\)/#if 1/' complex.h
# The guest's root is a folder of the user's, which has no /tmp.
sed -i 's|^\(#define\s*P_tmpdir\s*\)"/tmp"|\1"."|' stdio.h
