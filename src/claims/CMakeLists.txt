find_package(Boost 1.81 REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)

omegamap_layer(claims)
target_link_libraries(omegamap_claims PUBLIC omegamap_outcome PRIVATE Boost::headers Eigen3::Eigen)
