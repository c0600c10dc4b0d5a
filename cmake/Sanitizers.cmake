# The builds under sanitizers. They need Clang, whose libFuzzer runs the fuzz targets.

option(DICTUM_SANITIZE_THREADS "Build with ThreadSanitizer" OFF)

if(DICTUM_SANITIZE)
  # The product also counts its branches, so that one build serves the tests and the fuzzers.
  add_compile_options(-fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
elseif(DICTUM_SANITIZE_THREADS)
  add_compile_options(-fsanitize=thread)
  add_link_options(-fsanitize=thread)
endif()
