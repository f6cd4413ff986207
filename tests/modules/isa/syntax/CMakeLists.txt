linxsim_add_tests(syntax)
