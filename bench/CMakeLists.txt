add_subdirectory(load)
if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/dict/CMakeLists.txt)
  add_subdirectory(dict)
endif()
