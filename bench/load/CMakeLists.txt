find_package(OpenSSL 3 REQUIRED)

add_executable(respload main.cpp)
dictum_sources(respload)
target_link_libraries(respload PRIVATE OpenSSL::SSL)
