dictum_tests(command-tests dictum_test_support)
