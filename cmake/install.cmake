# `cmake --install`, find_package(omegamap), and `cpack` for a Debian package.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# An MPI or HDF5 from a module or Spack is then found again without that environment.
set_target_properties(omegamap omegamap_library PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS omegamap)
install(TARGETS omegamap_library EXPORT omegamap)
install(DIRECTORY include/omegamap DESTINATION include)
install(DIRECTORY jobs models DESTINATION ${CMAKE_INSTALL_DATADIR}/omegamap
    FILES_MATCHING PATTERN *.toml PATTERN *.sbatch)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md CITATION.cff TYPE DOC OPTIONAL)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/omegamap)
install(EXPORT omegamap NAMESPACE omegamap:: FILE omegamapConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(omegamapConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/omegamapConfigVersion.cmake DESTINATION ${package_folder})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The omegamap project")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "Maps the long-term outcomes of population models")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "Surveys a model's parameter space with MPI, OpenMP and SIMD, writes
the regimes to an HDF5 atlas, and holds published conditions against it.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# Open MPI needs its helper programs even for one rank.
set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin)
include(CPack)
