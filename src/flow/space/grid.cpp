#include "flow/space/grid.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "model/symbols.hpp"

namespace omegamap {
namespace {

Tape habitat_tape(const Model& model) {
    Symbols symbols(model);
    std::vector<Node> outputs;
    for (const auto* list : {&model.space->size, &model.space->diffusion, &model.space->boundary}) {
        for (const Formula& formula : *list) outputs.push_back(symbols.lower(formula.tree));
    }
    return symbols.compile(outputs);
}

GridLine line_of(const Habitat& habitat, std::size_t variable, std::size_t axis,
                 double refinement) {
    if (axis >= habitat.size.size()) return {};
    const double cells = std::ceil(refinement * static_cast<double>(habitat.cells[axis]));
    const double width = habitat.size[axis] / cells;
    const double rate = habitat.diffusion[variable];
    // What does not move has no boundary condition.
    const double w = rate > 0 ? habitat.boundary[variable] : 0;
    // w (inside + ghost) / 2 + (1 - w) (ghost - inside) / width = 0
    return {static_cast<std::size_t>(cells), rate / (width * width),
            (1 - w - w * width / 2) / (1 - w + w * width / 2)};
}

/// Mode k is cos(angle (j + 1/2) - phase). Symmetry gives cells * angle = k pi + 2 phase, and the
/// ghost value tan(phase) tan(angle / 2) = (1 - ghost) / (1 + ghost).
double mode_angle(const GridLine& line, std::size_t k) {
    const auto n = static_cast<double>(line.cells);
    const double base = static_cast<double>(k) * std::numbers::pi;
    double low = base / n, high = (base + std::numbers::pi) / n;
    if (line.ghost == 1) return low;
    if (line.ghost == -1) return high;
    for (int halving = 0; halving < std::numeric_limits<double>::digits; ++halving) {
        const double angle = (low + high) / 2;
        const double phase = std::atan2(1 - line.ghost, (1 + line.ghost) * std::tan(angle / 2));
        (n * angle < base + 2 * phase ? low : high) = angle;
    }
    return low;
}

struct Neighbour {
    std::size_t cell;
    double weight;
};

/// The two cells of `from` round the centre of cell j of `to`.
std::array<Neighbour, 2> neighbours_of(const GridLine& from, const GridLine& to, std::size_t j) {
    const double place = (static_cast<double>(j) + 0.5) * static_cast<double>(from.cells) /
                             static_cast<double>(to.cells) +
                         0.5;
    const auto right = static_cast<std::size_t>(place);
    const double share = place - std::floor(place);
    return {
        right == 0 ? Neighbour{0, (1 - share) * from.ghost} : Neighbour{right - 1, 1 - share},
        right == from.cells ? Neighbour{right - 1, share * from.ghost} : Neighbour{right, share}};
}

}  // namespace

HabitatFormulas::HabitatFormulas(const Model& model)
    : space_(&model.space.value()), tape_(habitat_tape(model)), values_(tape_) {}

std::optional<Habitat> HabitatFormulas::at(std::span<const double> parameters) {
    values_.bind(parameters);
    Habitat habitat{.size = {}, .cells = space_->cells, .diffusion = {}, .boundary = {}};
    bool sound = true;
    std::size_t next = 0;
    const auto read = [&](std::vector<double>& list, std::size_t count, double low, double high) {
        for (std::size_t i = 0; i < count; ++i) {
            list.push_back(values_.output(next++));
            sound = sound && low <= list.back() && list.back() <= high;
        }
    };
    using Limits = std::numeric_limits<double>;
    read(habitat.size, space_->size.size(), Limits::min(), Limits::max());
    read(habitat.diffusion, space_->diffusion.size(), 0, Limits::max());
    read(habitat.boundary, space_->boundary.size(), 0, 1);
    return sound ? std::optional(habitat) : std::nullopt;
}

double GridLine::loss(std::size_t k) const {
    return 4 * coupling * std::pow(std::sin(mode_angle(*this, k) / 2), 2);
}

std::vector<double> GridLine::mode(std::size_t k) const {
    const double angle = mode_angle(*this, k);
    const double phase =
        (static_cast<double>(cells) * angle - static_cast<double>(k) * std::numbers::pi) / 2;
    std::vector<double> values(cells);
    double square = 0;
    for (std::size_t j = 0; j < cells; ++j) {
        values[j] = std::cos(angle * (static_cast<double>(j) + 0.5) - phase);
        square += values[j] * values[j];
    }
    for (double& value : values) value /= std::sqrt(square);
    return values;
}

SpaceGrid::SpaceGrid(const Habitat& habitat, double refinement) {
    for (std::size_t i = 0; i < habitat.diffusion.size(); ++i) {
        x_.push_back(line_of(habitat, i, 0, refinement));
        y_.push_back(line_of(habitat, i, 1, refinement));
        least_loss_.push_back(x_[i].loss(0) + y_[i].loss(0));
    }
}

void SpaceGrid::add_diffusion(std::size_t variable, const double* profile, double* rates) const {
    const auto along = [&](const GridLine& line, std::size_t j, std::size_t cell, std::size_t gap) {
        const double here = profile[cell];
        const double before = j > 0 ? profile[cell - gap] : line.ghost * here;
        const double after = j + 1 < line.cells ? profile[cell + gap] : line.ghost * here;
        return line.coupling * ((before - here) + (after - here));
    };
    for (std::size_t j = 0, cell = 0; j < ny(); ++j) {
        for (std::size_t i = 0; i < nx(); ++i, ++cell) {
            rates[cell] += along(x_[variable], i, cell, 1) + along(y_[variable], j, cell, nx());
        }
    }
}

std::vector<double> SpaceGrid::resampled(std::span<const double> profiles,
                                         const SpaceGrid& other) const {
    std::vector<double> result(variables() * other.cells());
    for (std::size_t k = 0; k < result.size(); ++k) {
        const std::size_t v = k / other.cells(), cell = k % other.cells();
        for (const Neighbour& y : neighbours_of(y_[v], other.y_[v], cell / other.nx())) {
            for (const Neighbour& x : neighbours_of(x_[v], other.x_[v], cell % other.nx())) {
                result[k] += x.weight * y.weight * profiles[v * cells() + y.cell * nx() + x.cell];
            }
        }
    }
    return result;
}

}  // namespace omegamap
