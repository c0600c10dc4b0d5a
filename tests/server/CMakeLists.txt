find_package(OpenSSL 3.0 REQUIRED)

dictum_tests(server-tests dictum_server dictum_test_support OpenSSL::SSL)
add_dependencies(server-tests dictum-server)
