find_package(OpenSSL 3.0 REQUIRED)

dictum_tests(differential-tests dictum_test_support OpenSSL::SSL)
# The soak's clients speak TLS.
target_sources(differential-tests PRIVATE ../server/tls/certificates.cpp ../server/tls/tls_client.cpp)
add_dependencies(differential-tests dictum-server)
