linxsim_add_tests(tlm linxsim_sw)
