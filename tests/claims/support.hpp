#pragma once

#include <cmath>
#include <random>
#include <string>
#include <vector>

#include "claims/verdict.hpp"
#include "model/read.hpp"

namespace omegamap {

/// A point drawn log-uniformly from [0.01, 100]^n.
inline std::vector<double> random_point(std::mt19937_64& random, std::size_t n) {
    std::vector<double> point(n);
    for (double& value : point) value = std::pow(10.0, 4 * std::ldexp(double(random()), -64) - 2);
    return point;
}

inline std::size_t claim_index(const Model& model, const std::string& id) {
    for (std::size_t i = 0; i < model.claims.size(); ++i) {
        if (model.claims[i].id == id) return i;
    }
    throw std::invalid_argument("no claim " + id);
}

/// A built-in model with one more claim, "mine", made of these lines.
inline Model with_claim(const std::string& base, const std::string& lines) {
    return parse_model("extends = '" + base + "'\n[[claims]]\nid = 'mine'\n" + lines);
}

}  // namespace omegamap
