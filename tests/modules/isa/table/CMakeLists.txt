linxsim_add_tests(table)
