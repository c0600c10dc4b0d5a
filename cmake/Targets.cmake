# What every compiled target of the project has in common.

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)

add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion -Wnon-virtual-dtor
                    -Wold-style-cast -Wimplicit-fallthrough -Wno-missing-field-initializers
                    -ffile-prefix-map=${PROJECT_SOURCE_DIR}/=)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # GCC 12 reports an overlap inside std::string's own operator+ (GCC bug 105329).
  add_compile_options(-Wno-restrict)
elseif(CMAKE_CXX_COMPILER_ID STREQUAL Clang)
  # Clang reports a deprecated call inside libstdc++ 12's own std::stable_sort. The builds with GCC keep this warning.
  add_compile_options(-Wno-deprecated-declarations)
endif()

if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_INTERPROCEDURAL_OPTIMIZATION)
  # Over the whole program, GCC's default budget runs out before even one-line functions on the hot path are inlined.
  add_compile_options(--param=inline-unit-growth=160)
  add_link_options(--param=inline-unit-growth=160)
endif()

# A fused multiply-add, which compilers use on ARM64, rounds once instead of twice. A score or a distance would differ
# in its last digit, and a replica that repeats ZUNIONSTORE on another processor would hold other data.
add_compile_options(-ffp-contract=off)

include(${CMAKE_CURRENT_LIST_DIR}/Sanitizers.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/Precompile.cmake)
dictum_precompile(dictum_product_headers)

# Gives `target` every source below the named folders, or below the current one.
# In a unity build, whole folders are joined until a translation unit has `dictum_unit_bytes` of source. Most of a
# small unit's time goes on the headers that all of them include.
set(dictum_unit_bytes 70000)
function(dictum_sources target)
  set(folders ${ARGN})
  if(NOT folders)
    set(folders .)
  endif()
  list(TRANSFORM folders APPEND /*.cpp)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${folders})
  list(FILTER sources EXCLUDE REGEX "(^|/)main\\.cpp$")
  set(bytes ${dictum_unit_bytes})
  foreach(source ${sources})
    cmake_path(GET source PARENT_PATH folder)
    string(MAKE_C_IDENTIFIER "from/${folder}" name)
    if(NOT DEFINED unit_${name})
      if(bytes GREATER_EQUAL dictum_unit_bytes)
        set(unit ${name})
        set(bytes 0)
      endif()
      set(unit_${name} ${unit})
    endif()
    file(SIZE ${CMAKE_CURRENT_SOURCE_DIR}/${source} size)
    math(EXPR bytes "${bytes} + ${size}")
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${unit_${name}})
  endforeach()
  target_sources(${target} PRIVATE ${sources})
  target_include_directories(${target} PUBLIC ${PROJECT_SOURCE_DIR})
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  dictum_reuse_precompiled(${target})
endfunction()
