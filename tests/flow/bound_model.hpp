#pragma once

#include <string>

#include "flow/ensemble_integrator.hpp"
#include "model/read.hpp"
#include "model/symbols.hpp"

namespace omegamap {

/// A model's integrator at its default parameters.
struct BoundModel {
    explicit BoundModel(Model read, std::size_t frame = 0)
        : model(std::move(read)),
          integrator(frame > 0 ? System(model).with_frame(frame) : System(model), meter,
                     Numerics{}) {
        const auto parameters = default_parameters(model);
        integrator.field().bind(parameters, ForcingProbe(model).at(parameters),
                                std::vector<double>(model.variables.size(), 1));
    }

    Model model;
    Meter meter;
    EnsembleIntegrator integrator;
};

/// The model of these equations, for variables named x, y and z, with top-level keys in `head`.
inline Model model_of(const std::vector<std::string>& equations, const std::string& head = "") {
    std::string text = head + "\n[equations]\n";
    std::string starts = "[starts]\n";
    for (std::size_t i = 0; i < equations.size(); ++i) {
        text += std::string(1, "xyz"[i]) + " = \"" + equations[i] + "\"\n";
        starts += std::string(1, "xyz"[i]) + " = [0.1, 1]\n";
    }
    return parse_model(text + starts);
}

}  // namespace omegamap
