linxsim_add_tests(sw linxsim_sw)
