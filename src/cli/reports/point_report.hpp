// What `omegamap point` found, and the forms that it takes.
#pragma once

#include <optional>
#include <string>

#include "claims/algebra/equilibria.hpp"
#include "survey/points/point_evaluator.hpp"

namespace omegamap {

struct PointReport {
    const Model* model = nullptr;
    Numerics numerics;
    Starts starts;
    Record record;
    std::optional<Equilibria> equilibria;        ///< none for a forced model or one in space
    bool is_stopped = false;                     ///< early, so that the portrait is an interim one
    std::vector<std::optional<Doubt>> doubts{};  ///< by claim
    std::vector<std::vector<std::string>> slips{};  ///< likewise
};

/// Whether an equilibrium is proved stable, and yet no start was seen to reach it.
bool is_unreached(const Equilibrium& equilibrium, const PointReport& report);

/// The orbits that `--write` adds.
struct TrajectoryOptions {
    std::size_t trajectories = 0;
    std::size_t samples = 0;
    double duration = 0;
};

std::string point_text(const PointReport& report);
std::string point_json(const PointReport& report);
/// The JSON with every start, the attractors' traces and sample trajectories.
std::string point_file(const PointReport& report, Classifier& classifier,
                       const TrajectoryOptions& orbits);

}  // namespace omegamap
