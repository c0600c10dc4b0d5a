find_package(CLI11 REQUIRED)
find_package(spdlog REQUIRED)
find_path(ASIO_INCLUDE_DIR asio.hpp REQUIRED)

add_library(dictum_server STATIC)
dictum_sources(dictum_server)
target_include_directories(dictum_server SYSTEM PRIVATE ${ASIO_INCLUDE_DIR})
target_link_libraries(dictum_server PUBLIC dictum_commands PRIVATE CLI11::CLI11 spdlog::spdlog)

if(DICTUM_URING)
  pkg_check_modules(liburing IMPORTED_TARGET liburing)
endif()
if(DICTUM_URING AND liburing_FOUND)
  target_link_libraries(dictum_server PRIVATE PkgConfig::liburing)
  target_compile_definitions(dictum_server PRIVATE DICTUM_HAS_URING)
endif()

add_executable(dictum-server main.cpp)
target_link_libraries(dictum-server PRIVATE dictum_server)
