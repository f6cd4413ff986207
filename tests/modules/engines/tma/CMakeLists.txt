linxsim_add_tests(tma linxsim_sw SLOW "*MixedLitmus.*")
