linxsim_add_tests(float mpfr gmp)
