# What is installed: libraries, public headers, the program, the CMake package and pkg-config files. Every
# path inside them is relative, so the prefix can move.

include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/linxsim)

function(linxsim_install_pkg_config name)
  file(RELATIVE_PATH to_includes ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
  configure_file(cmake/${name}.pc.in ${name}.pc @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/${name}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endfunction()

set_target_properties(linxsim_model PROPERTIES EXPORT_NAME model)
install(TARGETS linxsim_model EXPORT linxsimModel)
install(EXPORT linxsimModel NAMESPACE linxsim:: DESTINATION ${package_dir})
install(DIRECTORY include/linxsim TYPE INCLUDE)
linxsim_install_pkg_config(linxsim)

set(components model)
if(build_program)
  list(APPEND components soc tools program)
  set_target_properties(linxsim_platform PROPERTIES EXPORT_NAME soc)
  set_target_properties(linxsim_tools PROPERTIES EXPORT_NAME tools)
  set_target_properties(linxsim_sw PROPERTIES EXPORT_NAME loaders)
  install(TARGETS linxsim_platform linxsim_sw EXPORT linxsimSoc)
  install(TARGETS linxsim_tools EXPORT linxsimTools)
  install(TARGETS linxsim EXPORT linxsimProgram)
  install(EXPORT linxsimSoc NAMESPACE linxsim:: DESTINATION ${package_dir})
  install(EXPORT linxsimTools NAMESPACE linxsim:: DESTINATION ${package_dir})
  install(EXPORT linxsimProgram NAMESPACE linxsim:: DESTINATION ${package_dir})
  linxsim_install_pkg_config(linxsim-soc)
  linxsim_install_pkg_config(linxsim-tools)
  install(DIRECTORY sw/firmware DESTINATION ${CMAKE_INSTALL_DATADIR}/linxsim)
  file(RELATIVE_PATH to_program ${CMAKE_INSTALL_FULL_DATADIR}/linxsim ${CMAKE_INSTALL_FULL_BINDIR}/linxsim)
  configure_file(cmake/toolchain.cmake.in installed/toolchain.cmake @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/installed/toolchain.cmake DESTINATION ${CMAKE_INSTALL_DATADIR}/linxsim)
  # So that it finds a SystemC outside the system's folders.
  set_target_properties(linxsim PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
endif()

configure_file(cmake/linxsimConfig.cmake.in linxsimConfig.cmake @ONLY)
write_basic_package_version_file(linxsimConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/linxsimConfig.cmake ${PROJECT_BINARY_DIR}/linxsimConfigVersion.cmake
              cmake/LinxsimSystemC.cmake
        DESTINATION ${package_dir})

install(FILES LICENSE TYPE DOC RENAME copyright)
install(DIRECTORY docs/ TYPE DOC)
install(DIRECTORY platform/examples DESTINATION ${CMAKE_INSTALL_DATADIR}/linxsim)

if(top_level)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "the linxsim authors")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libsystemc-dev, libfmt-dev")
  set(CPACK_DEBIAN_PACKAGE_RECOMMENDS
      "libelf-dev, libtomlplusplus-dev, pkgconf, clang-19, newlib-source, xz-utils")
  include(CPack)
endif()
