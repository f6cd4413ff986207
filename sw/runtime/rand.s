# rand and srand, with the 64-bit multiplier from Knuth's TAOCP, volume 2, section 3.3.4.
.include "linx.inc"

reserve seed, 8

weak_function srand
    ret
        subiw a0, 1, ->t  # so that the unseeded state is that of srand(1)
        bxu t#1, 0, 32, ->t
        hl.sd.pcr t#1, [seed]

weak_function rand
    ret
        li 6364136223846793005, ->a0
        hl.ld.pcr [seed], ->t
        mul t#1, a0, ->t
        addi t#1, 1, ->t
        hl.sd.pcr t#1, [seed]
        srli t#1, 33, ->a0
        C.BSTOP
