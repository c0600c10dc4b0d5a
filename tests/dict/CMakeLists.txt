dictum_tests(dict-tests Dictum::dict)

if(NOT DICTUM_SANITIZE)
  foreach(way installed fetched)
    add_test(NAME DictExample.BuildsWhen/${way}
             COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -DWORK=${CMAKE_CURRENT_BINARY_DIR}/${way} -DWAY=${way}
                     -P ${CMAKE_CURRENT_SOURCE_DIR}/example.cmake)
  endforeach()
endif()

# So that clang-tidy reads it.
add_library(word_count OBJECT EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/examples/word_count/main.cpp)
target_link_libraries(word_count PRIVATE Dictum::dict)
