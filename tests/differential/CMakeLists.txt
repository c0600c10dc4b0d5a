dictum_tests(differential-tests dictum_test_support)
add_dependencies(differential-tests dictum-server)
