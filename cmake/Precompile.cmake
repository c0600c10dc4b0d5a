option(DICTUM_PRECOMPILE "Precompile the headers that most sources include" OFF)

# dictum_precompile(NAME [HEADERS header...] [LIBRARIES target...])
# With DICTUM_PRECOMPILE, compiles the standard library's headers and these once for all the targets of this folder
# and below, which halves the time for a unit. The other builds still find a missing include.
function(dictum_precompile name)
  if(NOT DICTUM_PRECOMPILE)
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
