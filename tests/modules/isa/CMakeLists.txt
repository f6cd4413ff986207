linxsim_add_tests(isa)
