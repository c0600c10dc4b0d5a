dictum_tests(server-tests dictum_server dictum_test_support)
add_dependencies(server-tests dictum-server)
