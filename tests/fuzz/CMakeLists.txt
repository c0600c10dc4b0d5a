# Each source in this folder is the fuzzer fuzz-NAME. They link only in the `sanitize` build; the others have
# their compile commands, for the lint.

add_library(dictum_fuzz_support STATIC EXCLUDE_FROM_ALL)
dictum_sources(dictum_fuzz_support support)
target_link_libraries(dictum_fuzz_support PUBLIC dictum_server dictum_test_support)
target_link_options(dictum_fuzz_support INTERFACE -fsanitize=fuzzer)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
foreach(source ${sources})
  cmake_path(GET source STEM name)
  add_executable(fuzz-${name} EXCLUDE_FROM_ALL ${source})
  target_link_libraries(fuzz-${name} PRIVATE dictum_fuzz_support)
  set_target_properties(fuzz-${name} PROPERTIES UNITY_BUILD OFF)
  dictum_reuse_precompiled(fuzz-${name})
endforeach()
