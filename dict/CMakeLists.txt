add_library(dictum_dict INTERFACE)
add_library(Dictum::dict ALIAS dictum_dict)
target_compile_features(dictum_dict INTERFACE cxx_std_20)
target_include_directories(dictum_dict INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
