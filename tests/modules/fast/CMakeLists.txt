linxsim_add_tests(fast)
