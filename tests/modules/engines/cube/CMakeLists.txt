linxsim_add_tests(cube mpfr gmp)
