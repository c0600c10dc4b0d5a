add_library(dictum_protocol STATIC)
dictum_sources(dictum_protocol)
