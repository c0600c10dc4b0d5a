find_package(CLI11 REQUIRED)
find_package(OpenSSL 3.0 REQUIRED)
find_package(spdlog REQUIRED)
find_path(ASIO_INCLUDE_DIR asio.hpp REQUIRED)

add_library(dictum_server STATIC)
dictum_sources(dictum_server)
target_include_directories(dictum_server SYSTEM PRIVATE ${ASIO_INCLUDE_DIR})
target_link_libraries(dictum_server PUBLIC dictum_commands PRIVATE CLI11::CLI11 OpenSSL::SSL spdlog::spdlog)

if(DICTUM_URING)
  pkg_check_modules(liburing IMPORTED_TARGET liburing)
endif()
if(DICTUM_URING AND liburing_FOUND)
  target_link_libraries(dictum_server PRIVATE PkgConfig::liburing)
  target_compile_definitions(dictum_server PRIVATE DICTUM_HAS_URING)
endif()

# GCC comes with a reader of symbol tables and a demangler that are safe in a signal handler.
execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=include/backtrace.h
                OUTPUT_VARIABLE backtrace_header OUTPUT_STRIP_TRAILING_WHITESPACE)
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND IS_ABSOLUTE "${backtrace_header}")
  # By its path, as the rest of that folder is of no use to clang-tidy.
  target_compile_definitions(dictum_server PRIVATE DICTUM_BACKTRACE_HEADER="${backtrace_header}")
  # The shared runtime comes first, so that only the demangler, which it hides, is taken from the static one.
  target_link_libraries(dictum_server PRIVATE backtrace -lstdc++ -lsupc++)
endif()

add_executable(dictum-server main.cpp)
target_link_libraries(dictum-server PRIVATE dictum_server)
