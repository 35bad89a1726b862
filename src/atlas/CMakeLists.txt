set(HDF5_PREFER_PARALLEL ON)
find_package(HDF5 1.10.7 REQUIRED COMPONENTS C HL)
if(NOT HDF5_IS_PARALLEL)
    message(FATAL_ERROR "The HDF5 in ${HDF5_INCLUDE_DIRS} is serial. Install one built with MPI "
        "(libhdf5-openmpi-dev), or point HDF5_ROOT at it.")
endif()
find_package(ZLIB REQUIRED)

omegamap_layer(atlas)
target_include_directories(omegamap_atlas SYSTEM PRIVATE ${HDF5_INCLUDE_DIRS})
target_compile_definitions(omegamap_atlas PRIVATE OMEGAMAP_VERSION="${PROJECT_VERSION}")
target_link_libraries(omegamap_atlas
    PUBLIC omegamap_claims MPI::MPI_CXX PRIVATE ${HDF5_HL_LIBRARIES} ${HDF5_LIBRARIES} ZLIB::ZLIB)
