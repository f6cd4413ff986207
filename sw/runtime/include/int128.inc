.include "linx.inc"

# Negates a 128-bit value if `mask` is all ones, and leaves it if `mask` is 0.
.macro negate_if mask, low, high
        xor \low, \mask, ->u
        sub u#1, \mask, ->\low
        cmp.ltu \low, u#1, ->u
        xor \high, \mask, ->t
        add t#1, u#1, ->\high
.endm
