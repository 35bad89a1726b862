omegamap_layer(expr)
