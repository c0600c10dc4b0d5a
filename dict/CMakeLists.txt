include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

add_library(dictum_dict INTERFACE)
add_library(Dictum::dict ALIAS dictum_dict)
set_target_properties(dictum_dict PROPERTIES EXPORT_NAME dict)
target_compile_features(dictum_dict INTERFACE cxx_std_20)
file(GLOB headers CONFIGURE_DEPENDS *.hpp)
target_sources(dictum_dict INTERFACE FILE_SET HEADERS BASE_DIRS ${PROJECT_SOURCE_DIR} FILES ${headers})

# A project that takes the dict in as a subproject does not install it along with its own files.
if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

set(package_folder ${CMAKE_INSTALL_DATADIR}/cmake/Dictum)
install(TARGETS dictum_dict EXPORT Dictum
        FILE_SET HEADERS DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/dictum COMPONENT dict
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/dictum)
install(EXPORT Dictum NAMESPACE Dictum:: FILE DictumConfig.cmake DESTINATION ${package_folder} COMPONENT dict)
write_basic_package_version_file(DictumConfigVersion.cmake COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/DictumConfigVersion.cmake DESTINATION ${package_folder} COMPONENT dict)
