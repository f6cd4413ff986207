find_package(rapidcheck REQUIRED)
linxsim_add_tests(pipeline rapidcheck)
