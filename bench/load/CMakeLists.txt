add_executable(respload main.cpp)
dictum_sources(respload)
