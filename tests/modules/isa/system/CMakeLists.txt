linxsim_add_tests(system)
