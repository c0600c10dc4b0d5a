# A project of its own that uses Dictum's dict: an installed one, or with -DDICTUM_REPOSITORY=URL one from git.
cmake_minimum_required(VERSION 3.25)
project(WordCount LANGUAGES CXX)

if(DICTUM_REPOSITORY)
  set(DICTUM_COMMIT main CACHE STRING "What to fetch. A real project pins the full hash of a commit.")
  include(FetchContent)
  FetchContent_Declare(Dictum GIT_REPOSITORY ${DICTUM_REPOSITORY} GIT_TAG ${DICTUM_COMMIT})
  FetchContent_MakeAvailable(Dictum)
else()
  find_package(Dictum 0.2 REQUIRED)
endif()

add_executable(word-count main.cpp)
target_link_libraries(word-count PRIVATE Dictum::dict)
