find_package(OpenMP REQUIRED COMPONENTS CXX)

omegamap_layer(survey)
target_link_libraries(omegamap_survey PUBLIC omegamap_atlas PRIVATE Boost::headers OpenMP::OpenMP_CXX)
target_compile_definitions(omegamap_survey PRIVATE OMEGAMAP_VERSION="${PROJECT_VERSION}")
