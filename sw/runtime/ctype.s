# Character classes of the C locale.
.include "linx.inc"

# Pushes on T whether the character in `register` lies from `first` to `last`.
.macro in_range register, first, last
        subiw \register, \first, ->t
        cmp.ltui t#1, \last - \first + 1, ->t
.endm

.macro one_range name, first, last
weak_function \name
    ret
        in_range a0, \first, \last
        c.movr t#1, ->a0
.endm

# `fold` is ORed into the character before the second test.
.macro two_ranges name, first, last, fold, second_first, second_last
weak_function \name
    ret
        in_range a0, \first, \last
        ori a0, \fold, ->u
        in_range u#1, \second_first, \second_last
        or t#1, t#3, ->a0
.endm

one_range isdigit, '0', '9'
one_range islower, 'a', 'z'
one_range isupper, 'A', 'Z'
one_range isprint, 0x20, 0x7e
one_range isgraph, 0x21, 0x7e
two_ranges isalpha, 'a', 'z', 0, 'A', 'Z'
two_ranges isalnum, '0', '9', 0x20, 'a', 'z'
two_ranges isxdigit, '0', '9', 0x20, 'a', 'f'
two_ranges isspace, 0x09, 0x0d, 0, 0x20, 0x20
two_ranges isblank, 0x09, 0x09, 0, 0x20, 0x20
two_ranges iscntrl, 0x00, 0x1f, 0, 0x7f, 0x7f

weak_function ispunct
    ret
        in_range a0, 0x21, 0x7e
        c.movr t#1, ->a1
        in_range a0, '0', '9'
        ori a0, 0x20, ->u
        in_range u#1, 'a', 'z'
        or t#1, t#3, ->t
        sub a1, t#1, ->a0

weak_function tolower
    ret
        in_range a0, 'A', 'Z'
        addw a0, t#1<<5, ->a0

weak_function toupper
    ret
        in_range a0, 'a', 'z'
        subw a0, t#1<<5, ->a0
        C.BSTOP
