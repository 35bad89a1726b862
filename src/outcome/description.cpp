#include "outcome/description.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "expr/text/print.hpp"
#include "model/symbols.hpp"

namespace omegamap {
namespace {

/// The cells of a coarse system, on an interval and along each side of a rectangle: a wide
/// implicit step costs their cube.
constexpr std::size_t coarse_cells = 8, coarse_cells_a_side = 3;

std::string formula_list(const std::vector<Formula>& formulas) {
    std::vector<std::string> texts(formulas.size());
    std::ranges::transform(formulas, texts.begin(),
                           [](const Formula& formula) { return print_expression(formula.tree); });
    return fmt::format("[{}]", fmt::join(texts, ", "));
}

}  // namespace

std::vector<std::size_t> Description::shape() const {
    return model_->space ? model_->space->cells : std::vector<std::size_t>();
}

std::size_t Description::start_cost() const {
    std::size_t values = 1;
    for (const std::size_t extent : shape()) values *= extent;
    return values;
}

bool Description::is_discretised() const { return model_->space.has_value(); }

std::vector<std::pair<std::string, std::string>> Description::settings() const {
    const Space space = model_->space.value_or(Space{});
    return {{"cells in [space]", fmt::format("[{}]", fmt::join(space.cells, ", "))},
            {"size in [space]", formula_list(space.size)},
            {"diffusion in [space]", formula_list(space.diffusion)},
            {"boundary in [space]", formula_list(space.boundary)}};
}

std::vector<FieldGroup> Description::point_fields(std::span<const double> parameters) const {
    FieldGroup group{"space", {}};
    if (model_->space) {
        std::vector<double> size;
        for (const Formula& side : model_->space->size) {
            size.push_back(value_of(*model_, side, parameters));
        }
        group.fields = {{"size", size}, {"cells", model_->space->cells}};
    }
    return {group};
}

std::optional<CoarseSystem> Description::coarse(std::span<const double> parameters) const {
    if (!model_->space) return {};
    const std::optional<Habitat> full = HabitatFormulas(*model_).at(parameters);
    if (!full) return {};
    Habitat reduced = *full;
    for (std::size_t& cells : reduced.cells) {
        cells = std::min(cells, reduced.cells.size() == 1 ? coarse_cells : coarse_cells_a_side);
    }
    const SpaceGrid grid(reduced);
    const auto restriction = [grid, habitat = *full](std::span<const double> state) {
        const SpaceGrid own(habitat), doubled(habitat, 2);
        const SpaceGrid& from = state.size() == own.cells() * own.variables() ? own : doubled;
        return from.resampled(state, grid);
    };
    return CoarseSystem{grid, restriction};
}

}  // namespace omegamap
