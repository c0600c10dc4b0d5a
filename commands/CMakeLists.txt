add_library(dictum_commands STATIC)
dictum_sources(dictum_commands)
target_link_libraries(dictum_commands PUBLIC dictum_protocol dictum_store)
target_compile_definitions(dictum_commands PUBLIC DICTUM_VERSION="${PROJECT_VERSION}")

# This is Lua's C++ build, whose errors are exceptions and so run destructors. The pkg-config files of cjson and
# bitop would bring in the C build beside it. The archives come first because calls into them are quicker.
find_path(LUA_INCLUDE_DIR lua-cjson.h PATH_SUFFIXES lua5.1 REQUIRED)
target_include_directories(dictum_commands SYSTEM PRIVATE ${LUA_INCLUDE_DIR})
foreach(library lua5.1-cjson lua5.1-bitop lua5.1-c++)
  string(MAKE_C_IDENTIFIER ${library}_LIBRARY path)
  find_library(${path} NAMES lib${library}.a ${library} REQUIRED)
  target_link_libraries(dictum_commands PRIVATE ${${path}})
endforeach()

pkg_check_modules(libmd REQUIRED IMPORTED_TARGET libmd)
target_link_libraries(dictum_commands PRIVATE PkgConfig::libmd)
