dictum_tests(store-tests dictum_store)
