#!/bin/bash
# members.sh NEWLIB_ARCHIVE unpacks the library's sources in the current folder, and prints a line
# for each member of libc.a: its name, its source, and Clang's options.
set -euo pipefail
shopt -s extglob
export LC_ALL=C

rm -rf libc libm
bash library/headers.sh "$1"
tar -xf "$1" --no-same-owner --strip-components=2 --wildcards '*/newlib/lib[cm]/*.[cht]' '*/newlib/libc/*.cat'
sed -i '1i #pragma once' libm/common/fdlibm.h libc/ctype/categories.h
sed -i 's/^#ifdef __CYGWIN__/#if 1/' libc/ctype/local.h  # a wide character is Unicode
# %lc and %ls, which C has in any locale.
sed -i "/^#ifdef _MB_CAPABLE/{N;s/^.*\(\n\s*if (ch == '[CS]'\)/#if 1\1/}" libc/stdio/vfprintf.c
# It passes a long for printf's %.*u, and on Linx that moves the arguments after it.
sed -i 's/unsigned long width;/unsigned width;/; s/CQ("%lu"), width/CQ("%u"), width/' libc/time/strftime.c

# each SOURCE...: a member for each.
each() {
  local source name
  for source in "$@"; do
    name=${source#*/}
    name=${name//\//_}
    echo "${name%.c} $source $options"
  done
}

# variant NAME SOURCE OPTION...: one of several members that a source gives.
variant() { echo "$* $options"; }

# together NAME SOURCE...: one member of many small sources, since starting Clang costs more than they do.
together() {
  printf '#include "%s"\n' "${@:2}" >"$1.c"
  variant "$1" "$1.c"
}

common="-O2 -w -std=gnu11 -fno-builtin -fno-strict-aliasing -fwrapv -ffp-contract=off -idirafter include"
common+=" -Wno-implicit-function-declaration -Wno-implicit-int -Wno-incompatible-function-pointer-types -Wno-int-conversion"

options="$common -D_COMPILING_NEWLIB -DHAVE_RENAME -DHAVE_NANOSLEEP -DHAVE_BLKSIZE -DNO_EXEC -DMALLOC_ALIGNMENT=16"
options+=" -idirafter libc/ctype"  # for its <../ctype/local.h>
together ctype libc/ctype/{is!(w*|*_l),to!(w*|*_l)}.c
together ctype_locale libc/ctype/{is!(w*),to!(w*)}_l.c
together ctype_wide libc/ctype/{isw,tow,wct}*.c
options="$options -D_GNU_SOURCE" together string_wide libc/string/w@(c[ps]*|mem*).c
together rand48 libc/stdlib/*@(rand48|seed48|cong48).c
each libc/ctype/ctype_.c libc/errno/errno.c libc/misc/{ffs,init,fini}.c libc/signal/{psignal,signal}.c
options="$options -Ilibc/time" each libc/time/*.c
each libc/string/!(wc[ps]*|wmem*).c libc/syscalls/sys!(execve|fcntl|fork|wait).c
each libc/locale/{duplocale,freelocale,locale,localeconv,lnumeric,timelocal,newlocale,uselocale}.c libc/unix/{basename,dirname}.c
each libc/reent/!(*64r|execr|getreent).c libc/search/{bsearch,qsort,qsort_r,hcreate,hcreate_r,hash_func,t*}.c
each libc/posix/{creat,sleep,usleep,opendir,readdir,closedir,rewinddir,telldir,seekdir}.c libc/ssp/stack_protector.c
each libc/stdlib/!(*rand48|seed48|lcong48|*mallocr|__atexit|__call_atexit|arc4*|ldtoa|rpmatch|sb_charsets|__adjust|__exp10|__ten_mu).c
each libc/stdio/!(nano-*).c
options="$options -DMALLOC_PROVIDED" each libc/stdlib/__{,call_}atexit.c  # for more than 32 handlers
for name in MALLOC FREE REALLOC CALLOC MEMALIGN VALLOC PVALLOC MALLINFO MALLOC_STATS MALLOC_USABLE_SIZE MALLOPT; do
  variant "mallocr_${name,,}" libc/stdlib/mallocr.c -DINTERNAL_NEWLIB "-DDEFINE_$name"
done
for name in vfprintf vfscanf vfwprintf vfwscanf; do
  variant "string_$name" "libc/stdio/$name.c" -DSTRING_ONLY
done
for name in vfprintf vfscanf; do
  variant "integer_$name" "libc/stdio/$name.c" -DINTEGER_ONLY
  variant "integer_string_$name" "libc/stdio/$name.c" -DINTEGER_ONLY -DSTRING_ONLY
done

# A square root and a fused multiply-add are instructions.
options="$common -D_COMPILING_NEWLIB -D_POSIX_MODE -Ilibm/common"
each libm/math/!(e_sqrt|ef_sqrt|el_hypot).c libm/common/!(*l|s_fma|sf_fma|isgreater).c
together long_double libm/common/*l.c libm/math/el_hypot.c
together complex_float libm/complex/*f.c
together complex_double libm/complex/!(*f|*l).c libm/complex/creal.c
together complex_long_double libm/complex/!(crea)l.c
