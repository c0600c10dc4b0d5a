dictum_tests(dict-tests Dictum::dict)
