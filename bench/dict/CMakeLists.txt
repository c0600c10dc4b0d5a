find_package(benchmark REQUIRED)
find_package(absl REQUIRED)
find_package(Boost 1.81 REQUIRED)

add_executable(dict-bench main.cpp)
dictum_sources(dict-bench)
target_link_libraries(dict-bench PRIVATE Dictum::dict benchmark::benchmark absl::flat_hash_map absl::node_hash_map
                                         Boost::headers)
