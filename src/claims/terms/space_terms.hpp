// The terms of claims that are profiles in space, or depend on them. Each interval includes an
// estimate of the error of the grid.
#pragma once

#include <array>
#include <functional>
#include <map>
#include <optional>

#include "claims/terms/density_dependence.hpp"
#include "claims/terms/observable.hpp"
#include "flow/space/grid.hpp"
#include "flow/space/reaction.hpp"

namespace omegamap {

class SpaceTerms {
public:
    /// A function of place, given alone(x) there for each variable x that it `reads`.
    struct SpatialFunction {
        std::uint64_t reads = 0;
        std::function<Interval(const Box& alone)> at;
    };

    /// The model has `[space]`, and must outlive this.
    explicit SpaceTerms(const Model& model);

    void move_to(std::span<const double> parameters);

    /// The range over space of the profile that a variable settles at with the others absent.
    /// Undefined unless its rate per head falls with its density, which makes that profile unique.
    Interval alone(std::size_t variable);
    Interval sigma1(std::size_t variable, const SpatialFunction& potential);
    Interval mean(const SpatialFunction& function);
    /// The rate at which diffusion alone takes a variable over the edge.
    double least_loss(std::size_t variable) const {
        return habitat_ ? grids_.back().least_loss(variable) : 0;
    }

    /// As `limit_on` and `mean_on`, over time and space.
    Interval limit_on(const Attractor& attractor, const Observable& observable, bool lower) const;
    Interval mean_on(const Attractor& attractor, const Observable& observable) const;
    /// The steady state in which every variable is 0.
    Attractor empty_habitat() const;
    /// The principal eigenvalue of some variables' diffusion plus a matrix with no negative entry
    /// off its diagonal, which depends on the state of a steady attractor at each place.
    Interval invasion(const Attractor& steady, const std::vector<std::size_t>& invaders,
                      const std::function<Box(const Box& state)>& matrix) const;

private:
    /// Each has about twice the cells of the one before along each axis.
    static constexpr std::size_t grid_count = 3;
    using Values = std::array<Interval, grid_count>;
    /// On each grid; empty if there is none.
    using Lone = std::vector<std::vector<double>>;

    const Lone& lone(std::size_t variable);
    Lone find_lone(std::size_t variable);
    Box on_grid(std::size_t grid, const SpatialFunction& function);
    Interval extrapolated(const Values& values) const;
    std::optional<SpaceGrid> grid_of(const Attractor& attractor) const;

    const Model* model_;
    HabitatFormulas formulas_;
    Reaction reaction_;
    std::vector<double> parameters_;
    std::map<std::size_t, DensityDependence> density_dependence_;  ///< by variable
    std::optional<Habitat> habitat_;
    std::array<SpaceGrid, grid_count> grids_;
    std::size_t own_grid_ = 0;  ///< the model's own, or the nearest to it
    std::map<std::size_t, Lone> lone_;
};

}  // namespace omegamap
