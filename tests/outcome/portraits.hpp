#pragma once

#include <gtest/gtest.h>

#include <cmath>
#include <string>

#include "model/read.hpp"
#include "model/symbols.hpp"
#include "outcome/classifier.hpp"

namespace omegamap {

/// Enough for the cases in which every start does the same.
inline constexpr std::size_t few_starts = 64;

/// With `values` for the model's first parameters.
inline Portrait portrait_of(const Model& model, const std::vector<double>& values = {},
                            std::size_t starts = few_starts, const Numerics& numerics = {}) {
    auto parameters = default_parameters(model);
    std::copy(values.begin(), values.end(), parameters.begin());
    return make_classifier(model, numerics)->classify(parameters, {starts}).value_or(Portrait{});
}

inline Portrait portrait_of(const std::string& name, const std::vector<double>& values = {},
                            std::size_t starts = few_starts) {
    return portrait_of(load_model(name), values, starts);
}

/// A model from equations written "x = ..." whose variables all start in `box`.
inline Model model_from(const std::vector<std::string>& equations,
                        const std::string& box = "[0.01, 1]", const std::string& head = "") {
    std::string text = head + "\n[equations]\n";
    std::string starts = "[starts]\n";
    for (const std::string& equation : equations) {
        const std::size_t sign = equation.find('=') + 1;
        text += equation.substr(0, sign) + " \"" + equation.substr(sign) + "\"\n";
        starts += equation.substr(0, sign) + box + "\n";
    }
    return parse_model(text + starts);
}

inline std::string uniform_box(double from, double to) {
    return "{ from = " + std::to_string(from) + ", to = " + std::to_string(to) +
           ", scale = \"linear\" }";
}

/// The one attractor that every start must have reached.
inline Attractor sole(const Portrait& portrait, Outcome outcome, Motion motion) {
    EXPECT_EQ(portrait.count(Outcome::undecided), 0);
    EXPECT_EQ(portrait.attractors.size(), 1);
    const Attractor& attractor = portrait.attractors.at(0);
    EXPECT_EQ(name(attractor.outcome), name(outcome));
    EXPECT_EQ(name(attractor.motion), name(motion));
    return attractor;
}

inline Attractor sole_cycle(const Portrait& portrait, double period, double accuracy = 1e-6) {
    Attractor cycle = sole(portrait, Outcome::limit_cycle, Motion::periodic);
    EXPECT_NEAR(cycle.period, period, accuracy * period);
    return cycle;
}

/// The first attractor with this outcome; throws if there is none.
inline const Attractor& with_outcome(const Portrait& portrait, Outcome outcome) {
    std::size_t k = 0;
    while (portrait.attractors.at(k).outcome != outcome) ++k;
    return portrait.attractors[k];
}

inline void expect_at(const Attractor& attractor, const std::vector<double>& state,
                      double accuracy = 1e-7) {
    for (std::size_t i = 0; i < state.size(); ++i) {
        EXPECT_NEAR(attractor.min.at(i), state[i], accuracy);
        EXPECT_NEAR(attractor.max.at(i), state[i], accuracy);
    }
}

}  // namespace omegamap
