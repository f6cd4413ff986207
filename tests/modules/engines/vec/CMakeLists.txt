linxsim_add_tests(vec)
