#include "claims/algebra/boundary_sinks.hpp"

#include "claims/algebra/absence.hpp"
#include "model/mask.hpp"

namespace omegamap {
namespace {

/// With more variables there are too many faces, and their equilibria are too costly.
constexpr std::size_t most_variables_for_faces = 6;

}  // namespace

struct BoundarySinks::Face {
    Face(const Model& whole, Mask missing)
        : absent(missing), model(without_populations(whole, missing)) {
        if (!model.variables.empty()) finder.emplace(model);
    }

    Mask absent;
    Model model;
    std::optional<EquilibriumFinder> finder;
};

BoundarySinks::BoundarySinks(const Model& model) {
    if (model.variables.size() > most_variables_for_faces || !has_equilibria(model)) return;
    for (Mask absent = 1; absent < bit(model.variables.size()); ++absent) {
        if (objection_to_absence(model, absent).empty() && Absence(model, absent).always_lasts())
            faces_.push_back(std::make_unique<Face>(model, absent));
    }
}

BoundarySinks::~BoundarySinks() = default;

Equilibria BoundarySinks::find(std::span<const double> parameters, EquilibriumFinder& whole) {
    Equilibria sinks;
    for (const auto& face : faces_) {
        const Equilibria within =
            face->finder ? face->finder->find(parameters) : Equilibria{.list = {Equilibrium{}}};
        sinks.effort += within.effort;
        for (const Equilibrium& found : within.list) {
            if (found.spectrum.stable == Truth::no) continue;
            Equilibrium sink{{}, with_zeros(found.enclosure, face->absent), {}};
            sink.spectrum = whole.spectrum_at(parameters, sink.enclosure);
            if (sink.spectrum.stable != Truth::yes) continue;
            for (const Interval& side : sink.enclosure) sink.state.push_back(side.mid());
            sinks.list.push_back(std::move(sink));
        }
    }
    return sinks;
}

}  // namespace omegamap
