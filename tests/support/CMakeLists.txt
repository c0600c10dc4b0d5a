find_package(OpenSSL 3.0 REQUIRED)

add_library(dictum_test_support STATIC)
dictum_sources(dictum_test_support)
target_link_libraries(dictum_test_support PUBLIC dictum_commands GTest::gtest OpenSSL::SSL)
target_compile_definitions(dictum_test_support PRIVATE DICTUM_SERVER_PATH="${PROJECT_BINARY_DIR}/dictum-server"
                                                      DICTUM_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
