linxsim_add_tests(engines_math mpfr gmp)
