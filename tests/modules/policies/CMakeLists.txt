linxsim_add_tests(policies)
