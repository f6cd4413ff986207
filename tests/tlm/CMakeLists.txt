linxsim_add_tests(tlm)
