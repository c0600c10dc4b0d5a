find_package(GTest REQUIRED)
include(GoogleTest)

if(DICTUM_SANITIZE)
  # Optimising a test takes longer than running it.
  add_compile_options(-O0 -fno-sanitize=fuzzer-no-link)
endif()
dictum_precompile(dictum_test_headers HEADERS <gtest/gtest.h> LIBRARIES GTest::gtest)

# Builds the tests below the current folder into one program, linked with the other arguments.
function(dictum_tests name)
  add_executable(${name})
  dictum_sources(${name})
  target_link_libraries(${name} PRIVATE ${ARGN} GTest::gmock GTest::gtest_main)
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES
                       PROPERTIES TIMEOUT 300)
endfunction()

foreach(folder support dict protocol store commands server differential threads fuzz)
  add_subdirectory(${folder})
endforeach()

add_test(NAME Layers.IncludesPointOneWay
         COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -P ${CMAKE_CURRENT_SOURCE_DIR}/layers.cmake)
add_test(NAME Layers.FileLocalNamesAreUnique
         COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -P ${CMAKE_CURRENT_SOURCE_DIR}/local_names.cmake)
