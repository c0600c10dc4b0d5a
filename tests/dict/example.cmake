# Builds and runs examples/word_count, and the code in docs/dict.md, against the dict alone.
# WAY is `installed` or `fetched`.
cmake_minimum_required(VERSION 3.25)

function(run)
  execute_process(COMMAND ${ARGN} OUTPUT_VARIABLE output COMMAND_ERROR_IS_FATAL ANY)
  set(output "${output}" PARENT_SCOPE)
endfunction()

# Asking for any of the server's dependencies is then an error.
set(configure ${CMAKE_COMMAND} -G Ninja --no-warn-unused-cli -DCMAKE_DISABLE_FIND_PACKAGE_PkgConfig=ON)

file(REMOVE_RECURSE ${WORK})
if(WAY STREQUAL installed)
  run(${configure} -S ${ROOT} -B ${WORK}/dictum -DDICTUM_SERVER=OFF)
  run(${CMAKE_COMMAND} --install ${WORK}/dictum --prefix ${WORK}/prefix)
  set(where -DCMAKE_PREFIX_PATH=${WORK}/prefix)
else()
  # A repository of the files as they are now, which need not be committed, or in a clone at all.
  file(COPY ${ROOT}/CMakeLists.txt ${ROOT}/dict DESTINATION ${WORK}/dictum)
  set(git git -C ${WORK}/dictum -c user.name=test -c user.email=test@localhost -c commit.gpgsign=false)
  run(${git} init --initial-branch=main)
  run(${git} add .)
  run(${git} commit --message dict)
  run(${git} rev-parse HEAD)
  string(STRIP "${output}" commit)
  set(where -DDICTUM_REPOSITORY=file://${WORK}/dictum -DDICTUM_COMMIT=${commit})
endif()

run(${configure} -S ${ROOT}/examples/word_count -B ${WORK}/example ${where})
run(${CMAKE_COMMAND} --build ${WORK}/example)
run(${WORK}/example/word-count to be or not to be)
if(NOT output STREQUAL "to 2\nbe 2\nor 1\nnot 1\n")
  message(FATAL_ERROR "The example printed: ${output}")
endif()

# A project made of the page's own text: its CMake lines for this way, and all its C++.
file(READ ${ROOT}/docs/dict.md page)
if(WAY STREQUAL installed)
  string(REGEX MATCH "```cmake\n([^`]*find_package[^`]*)```" block "${page}")
else()
  string(REGEX MATCH "```cmake\n([^`]*FetchContent_Declare[^`]*)```" block "${page}")
endif()
string(REPLACE "<this repository>" file://${WORK}/dictum lines "${CMAKE_MATCH_1}")
string(REPLACE "<commit>" "${commit}" lines "${lines}")
file(WRITE ${WORK}/page/CMakeLists.txt
     "cmake_minimum_required(VERSION 3.25)\nproject(App LANGUAGES CXX)\nadd_executable(app main.cpp)\n${lines}")

file(WRITE ${WORK}/page/main.cpp "")
while(page MATCHES "```cpp\n([^`]*)```(.*)")
  file(APPEND ${WORK}/page/main.cpp "${CMAKE_MATCH_1}")
  set(page "${CMAKE_MATCH_2}")
endwhile()
file(APPEND ${WORK}/page/main.cpp
     "int main() { countWords(); dictum::Dict<ByName> users; visit(users, \"ada\"); listUsers(users); }\n")

run(${configure} -S ${WORK}/page -B ${WORK}/page/build ${where})
run(${CMAKE_COMMAND} --build ${WORK}/page/build)
run(${WORK}/page/build/app)
if(NOT output STREQUAL "2 of 2\nada\n")
  message(FATAL_ERROR "The code of docs/dict.md printed: ${output}")
endif()
file(REMOVE_RECURSE ${WORK})
