if(NOT DICTUM_SANITIZE_THREADS)
  dictum_tests(thread-tests dictum_server dictum_test_support)
  return()
endif()

# This build is only for these tests. It leaves out the commands, and all of the server that has no helper thread.
find_package(spdlog REQUIRED)
add_library(dictum_threaded STATIC)
dictum_sources(dictum_threaded ../../server/system ../../server/persistence/disk)
target_link_libraries(dictum_threaded PUBLIC dictum_store PRIVATE spdlog::spdlog)
target_compile_definitions(dictum_threaded PRIVATE DICTUM_VERSION="${PROJECT_VERSION}")
dictum_tests(thread-tests dictum_threaded dictum_protocol)

target_sources(thread-tests PRIVATE ../support/fake_files.cpp ../support/process.cpp ../support/resp.cpp
                                    ../support/socket.cpp ../support/socket_client.cpp ../support/stream_client.cpp)
target_compile_definitions(thread-tests PRIVATE $<TARGET_PROPERTY:dictum_test_support,COMPILE_DEFINITIONS>)
