pkg_check_modules(liblzf REQUIRED IMPORTED_TARGET liblzf)
pkg_check_modules(libisal REQUIRED IMPORTED_TARGET libisal)

add_library(dictum_store STATIC)
dictum_sources(dictum_store)
target_link_libraries(dictum_store PUBLIC Dictum::dict Threads::Threads PRIVATE PkgConfig::liblzf PkgConfig::libisal)

if(DICTUM_JEMALLOC)
  pkg_check_modules(jemalloc IMPORTED_TARGET jemalloc)
endif()
if(DICTUM_JEMALLOC AND jemalloc_FOUND)
  target_link_libraries(dictum_store PRIVATE PkgConfig::jemalloc)
  target_compile_definitions(dictum_store PRIVATE DICTUM_HAS_JEMALLOC)
endif()
