linxsim_add_tests(engines)
