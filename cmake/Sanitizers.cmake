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

# dictum_precompile(NAME [HEADERS header...] [LIBRARIES target...])
# Under a sanitizer, compiles the standard library's headers and these once for all the targets of this folder and
# below, which halves the time for a unit. The other builds still find a missing include.
function(dictum_precompile name)
  if(NOT DICTUM_SANITIZE AND NOT DICTUM_SANITIZE_THREADS)
    return()
  endif()
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "HEADERS;LIBRARIES")
  file(CONFIGURE OUTPUT ${name}.cpp CONTENT "")
  add_library(${name} OBJECT ${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp)
  target_precompile_headers(${name} PRIVATE <algorithm> <array> <charconv> <chrono> <deque> <functional> <map> <memory>
                            <optional> <random> <ranges> <span> <string> <thread> <variant> <vector> ${arg_HEADERS})
  target_link_libraries(${name} PRIVATE ${arg_LIBRARIES})
  set(dictum_precompiled ${name} PARENT_SCOPE)
endfunction()

function(dictum_reuse_precompiled target)
  if(dictum_precompiled)
    target_precompile_headers(${target} REUSE_FROM ${dictum_precompiled})
  endif()
endfunction()
