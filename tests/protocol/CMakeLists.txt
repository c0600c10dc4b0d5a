dictum_tests(protocol-tests dictum_protocol)
