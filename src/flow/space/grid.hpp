// Second-order differences on the centres of equal cells of an interval or a rectangle.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "expr/evaluator.hpp"
#include "model/model.hpp"

namespace omegamap {

/// A model's `[space]` at one parameter point.
struct Habitat {
    std::vector<double> size;
    std::vector<std::size_t> cells;
    std::vector<double> diffusion, boundary;  ///< per variable
};

class HabitatFormulas {
public:
    /// The model has `[space]`, and must outlive this.
    explicit HabitatFormulas(const Model& model);
    HabitatFormulas(const HabitatFormulas&) = delete;
    HabitatFormulas& operator=(const HabitatFormulas&) = delete;

    /// Empty if a size, a rate or a weight is out of its range.
    std::optional<Habitat> at(std::span<const double> parameters);

private:
    const Space* space_;
    Tape tape_;
    Evaluator<double> values_;
};

/// One variable's diffusion along one axis: coupling * (u[j - 1] - 2 u[j] + u[j + 1]), where the
/// value beyond either end is `ghost` times the last one inside.
struct GridLine {
    std::size_t cells = 1;
    double coupling = 0;
    double ghost = 1;

    /// The rate at which mode k decays; mode 0 is the slowest.
    double loss(std::size_t k) const;
    /// Of unit length. The modes are orthogonal.
    std::vector<double> mode(std::size_t k) const;
};

/// Cell (i, j) has the number j * nx + i. An interval has ny = 1.
class SpaceGrid {
public:
    SpaceGrid() = default;
    /// With `refinement` times the habitat's cells along each axis, rounded up.
    explicit SpaceGrid(const Habitat& habitat, double refinement = 1);

    std::size_t nx() const { return x_.front().cells; }
    std::size_t ny() const { return y_.front().cells; }
    std::size_t cells() const { return nx() * ny(); }
    std::size_t variables() const { return x_.size(); }
    const GridLine& along_x(std::size_t variable) const { return x_[variable]; }
    const GridLine& along_y(std::size_t variable) const { return y_[variable]; }

    /// Minus the principal eigenvalue of a variable's diffusion.
    double least_loss(std::size_t variable) const { return least_loss_[variable]; }
    /// Adds the diffusion of one variable's profile to `rates`.
    void add_diffusion(std::size_t variable, const double* profile, double* rates) const;
    /// Profiles, [variable][cell], on another grid by linear interpolation.
    std::vector<double> resampled(std::span<const double> profiles, const SpaceGrid& other) const;

private:
    std::vector<GridLine> x_, y_;
    std::vector<double> least_loss_;
};

}  // namespace omegamap
