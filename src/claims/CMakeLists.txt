omegamap_layer(claims)
omegamap_compile_apart(omegamap_claims algebra cycles search search/wide)
target_link_libraries(omegamap_claims PUBLIC omegamap_outcome PRIVATE Boost::headers)
