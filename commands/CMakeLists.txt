add_library(dictum_commands STATIC)
dictum_sources(dictum_commands)
target_link_libraries(dictum_commands PUBLIC dictum_protocol dictum_store)
target_compile_definitions(dictum_commands PUBLIC DICTUM_VERSION="${PROJECT_VERSION}")
