linxsim_add_tests(cpu linxsim_sw SLOW "*Firmware.*")
