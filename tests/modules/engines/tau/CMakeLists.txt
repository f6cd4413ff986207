linxsim_add_tests(tau mpfr gmp)
