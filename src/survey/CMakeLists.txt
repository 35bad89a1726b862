set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(OpenMP REQUIRED COMPONENTS CXX)

omegamap_layer(survey)
target_link_libraries(omegamap_survey PUBLIC omegamap_outcome MPI::MPI_CXX PRIVATE OpenMP::OpenMP_CXX)
