find_package(GTest REQUIRED)
include(GoogleTest)

if(DICTUM_SANITIZE)
  # Optimising a test takes longer than running it.
  add_compile_options(-O0 -fno-sanitize=fuzzer-no-link)
endif()
if(CMAKE_CROSSCOMPILING_EMULATOR)
  # Only the product is optimised, to keep the build short.
  add_compile_options(-O0)
  list(JOIN CMAKE_CROSSCOMPILING_EMULATOR "' '" emulator)
  file(GENERATE OUTPUT ${PROJECT_BINARY_DIR}/emulate CONTENT "#!/bin/sh\nexec '${emulator}' \"$@\"\n"
       FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE)
  # Where the tests look for the server, they find a script that starts it in the emulator.
  set_target_properties(dictum-server PROPERTIES SUFFIX .${CMAKE_SYSTEM_PROCESSOR})
  file(GENERATE OUTPUT ${PROJECT_BINARY_DIR}/dictum-server
       CONTENT "#!/bin/sh\nexec '${emulator}' '$<TARGET_FILE:dictum-server>' \"$@\"\n"
       FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE)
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
