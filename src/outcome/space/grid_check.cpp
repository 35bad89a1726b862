// The error of the grid, from finding things again on another.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "omegamap/error.hpp"
#include "outcome/space/system.hpp"

namespace omegamap {
namespace {

/// No grid is used whose Jacobian takes more memory than this to factor.
constexpr double most_factor_bytes = 1 << 30;
/// Richardson's estimate holds as the cells shrink; it is taken this many times over.
constexpr double richardson_safety = 1.5;
/// A relative error above this makes the grid too coarse.
constexpr double coarse_error = 0.05;
/// Half of fewer cells than this along an axis would show nothing.
constexpr std::size_t fewest_to_halve = 8;
/// What differs by more than this share of a variable's size is another limit altogether.
constexpr double unrelated_difference = 0.5;
/// The most times finer that a check's grid is, on an interval and on a rectangle: it then costs
/// about sixteen times as much.
constexpr double finest_line_ratio = 16, finest_plane_ratio = 2;
/// The errors of steps can split a semi-stable cycle into one that attracts and one that repels,
/// whose multipliers then differ from 1 by the root of the tolerance. Cycles with a multiplier
/// above the first figure are found again at this share of it, which takes this many times the
/// steps.
constexpr double slow_multiplier = 0.5, finer_tolerance = 1e-2;
constexpr std::uint64_t finer_steps = 4;

/// The other grid's error is ours over ratio^order. What does not move feels the edge itself, half
/// a cell from the nearest value, and then rates are only of first order.
double richardson_weight(const DiffusionSystem& system, double ratio, bool of_rate) {
    const int order = of_rate && std::ranges::min(system.habitat.diffusion) == 0 ? 1 : 2;
    return richardson_safety / std::abs(1 - std::pow(ratio, -order));
}

/// Half as many cells are tried first, if `may_halve`. If those leave a doubt, twice as many are,
/// or as many as the reaction needs: grids that are both too coarse can agree on a front that only
/// the cells hold in place.
bool on_some_grid(const DiffusionSystem& system, double needed, bool may_halve,
                  const std::function<bool(double ratio)>& holds) {
    if (may_halve && needed <= 1 && std::ranges::min(system.habitat.cells) >= fewest_to_halve &&
        holds(0.5))
        return true;
    const double ratio = std::max(2.0, std::ceil(needed));
    return ratio <= (system.habitat.cells.size() == 1 ? finest_line_ratio : finest_plane_ratio) &&
           holds(ratio);
}

/// The largest difference between what two grids say of an attractor, relative to each variable's
/// size.
double relative_difference(const DiffusionSystem& system, const SpaceLimit& own,
                           const DiffusionSystem& other, const SpaceLimit& found) {
    const Attractor &a = own.attractor, &b = found.attractor;
    // On the coarser grid, where interpolation adds least.
    const bool finer = other.cells() > system.cells();
    const auto x = finer ? own.values : system.grid.resampled(own.values, other.grid);
    const auto y = finer ? other.grid.resampled(found.values, system.grid) : found.values;
    const std::size_t cells = x.size() / system.size;
    double worst = std::fmax(0.0, std::abs(a.period / b.period - 1));
    for (const std::size_t i : members(own.face.alive)) {
        const double size = std::max(a.max[i], -a.min[i]);
        double difference = std::max(std::abs(a.mean[i] - b.mean[i]),
                                     std::abs(size - std::max(b.max[i], -b.min[i])));
        for (std::size_t k = i * cells; k < (i + 1) * cells; ++k)
            difference = std::max(difference, std::abs(x[k] - y[k]));
        const double least =
            system.is_population(i) ? 0 : system.limits.tolerance * system.scale(i);
        worst = std::max(worst, difference / std::max(size, least));
    }
    return worst;
}

/// The mean rate at which an absent variable that does not move grows at one place on the edge of
/// a cell: on its side across x, across y, or at the corner.
double growth_on_edge(DiffusionSystem& system, const Trace& trace, std::size_t i, std::size_t cell,
                      bool across_x, bool across_y) {
    const SpaceGrid& grid = system.grid;
    std::vector<double> x(system.size);
    double sum = 0, time = 0;
    for (std::size_t k = 0; k < trace.times.size(); ++k) {
        for (std::size_t j = 0; j < x.size(); ++j) {
            x[j] = trace.states[(k * x.size() + j) * grid.cells() + cell];
            if (across_x && grid.along_x(j).coupling > 0) x[j] *= (1 + grid.along_x(j).ghost) / 2;
            if (across_y && grid.along_y(j).coupling > 0) x[j] *= (1 + grid.along_y(j).ghost) / 2;
        }
        system.reaction.move_to(x.data(), 1, trace.times[k]);
        const double span =
            trace.times[std::min(k + 1, trace.times.size() - 1)] - trace.times[k > 0 ? k - 1 : 0];
        const double weight = trace.times.size() == 1 ? 1 : span;
        sum += weight * (system.reaction.is_factored(i) ? system.reaction.per_head(i)
                                                        : system.reaction.slope(i, i));
        time += weight;
    }
    return sum / time;
}

/// What does not move can invade at the edge itself, where no grid has a value.
void allow_for_invasion_at_edge(DiffusionSystem& system, SpaceLimit& limit, std::size_t i) {
    const SpaceGrid& grid = system.grid;
    Estimate& rate = limit.invasions[i];
    for (std::size_t cell = 0; cell < grid.cells() && rate.is_negative(); ++cell) {
        const std::size_t column = cell % grid.nx(), row = cell / grid.nx();
        const bool across_x = column == 0 || column + 1 == grid.nx();
        const bool across_y = grid.ny() > 1 && (row == 0 || row + 1 == grid.ny());
        if ((across_x || across_y) &&
            growth_on_edge(system, limit.attractor.trace, i, cell, across_x, across_y) >= 0)
            rate.error = -rate.value;
    }
}

/// False if the grid with `ratio` times the cells does not have the limit.
bool compare(DiffusionSystem& system, SpaceLimit& limit, double ratio) {
    State y = limit.point;
    DiffusionSystem* const other = system.regridded(ratio, y);
    if (other == nullptr) return false;
    std::optional<SpaceLimit> found;
    if (limit.cycle) {
        const auto cycle = other->cycle_near({limit.cycle->map, limit.face, y}, nullptr);
        if (cycle) found = cycle_limit(*other, *cycle);
    } else if (auto steady = other->steady_state_near(y)) {
        steady->face.gone = limit.face.gone;
        if (steady->face == limit.face) found = steady_limit(*other, *steady);
    }
    if (!found) return false;
    const double difference = relative_difference(system, limit, *other, *found);
    if (difference > unrelated_difference) return false;
    const double weight = richardson_weight(system, ratio, true);
    const auto widen = [&](Estimate& own, const Estimate& theirs) {
        if (std::isfinite(own.value)) own.error += weight * std::abs(own.value - theirs.value);
    };
    widen(limit.inner, found->inner);
    // The slowest mode may hardly feel the grid, and hide one that does.
    for (std::size_t k = 1; k < std::min(limit.modes.size(), found->modes.size()); ++k) {
        const double own = limit.modes[k].value.real();
        const double rise = (found->modes[k].value.real() - own) * (ratio > 1 ? 1 : -1);
        if (limit.inner.is_negative() && own + weight * rise >= 0)
            limit.inner.error = -limit.inner.value;
    }
    for (std::size_t i = 0; i < system.size; ++i) widen(limit.invasions[i], found->invasions[i]);
    const double error = richardson_weight(system, ratio, false) * difference;
    limit.attractor.error += error;
    limit.is_coarse = error > coarse_error;
    return true;
}

bool survives_finer_steps(DiffusionSystem& system, const Cycle& cycle, Estimate& rate) {
    if (!rate.is_negative() || cycle.multiplier() <= slow_multiplier) return true;
    Cycle guess = cycle;
    guess.map.work *= finer_steps;
    DiffusionSystem& other = *system.regridded(1, guess.point);
    other.limits.fine_tolerance *= finer_tolerance;
    const auto found = other.cycle_near(guess, nullptr);
    if (!found) return false;
    rate.error +=
        richardson_safety * std::abs(cycle.multiplier() - found->multiplier()) / cycle.period;
    return true;
}

}  // namespace

void check_grid_size(const Model& model) {
    if (!model.space) return;
    const std::vector<std::size_t>& cells = model.space->cells;
    const std::size_t n = model.variables.size();
    const SpaceGrid grid({std::vector<double>(cells.size(), 1), cells, std::vector<double>(n),
                          std::vector<double>(n)});
    const double bytes = Resolvent::bytes(grid, n);
    if (bytes <= most_factor_bytes) return;
    throw InputError(fmt::format(
        "{}: a steady state on {} cells would take {:.1f} GB on every thread; use fewer cells",
        model.space->size.front().where, fmt::join(cells, " x "), bytes / 1e9));
}

// A layer or a front is about sqrt(diffusion / rate) wide, and so is the shortest pattern that
// two variables can drive each other to form.
double DiffusionSystem::refinement_needed(const double* values, double t) {
    double worst = 0;
    for (std::size_t cell = 0; cell < grid.cells(); ++cell) {
        reaction.move_to(values + cell, grid.cells(), t);
        for (std::size_t i = 0; i < size; ++i) {
            double coupling = grid.along_x(i).coupling;
            if (grid.ny() > 1) coupling = std::min(coupling, grid.along_y(i).coupling);
            for (std::size_t j = 0; j < size && coupling > 0; ++j) {
                const double square = std::abs(reaction.slope(i, j) * reaction.slope(j, i));
                worst = std::fmax(worst, square / (coupling * coupling));
            }
        }
    }
    return std::sqrt(std::sqrt(worst));
}

DiffusionSystem* DiffusionSystem::regridded(double ratio, State& y) {
    if (ratio > 1 &&
        Resolvent::bytes(SpaceGrid(habitat, refinement_ * ratio), size) > most_factor_bytes)
        return nullptr;
    if (!other_) other_ = std::make_unique<DiffusionSystem>(model_, equations(), numerics, meter);
    other_->refinement_ = refinement_ * ratio;
    other_->diffusing_like_ = diffusing_like_;
    other_->limits = limits;
    other_->bind(field().parameters(), field().forcing(), {units_, 0, ~Mask{0}});
    // Without the levels of the populations, which may be beyond the range of a double.
    Profiles moved{std::vector<double>(size), {}};
    for (const std::size_t i : members(populations())) std::swap(moved.levels[i], y[i]);
    moved.shapes = grid.resampled(values(y), other_->grid);
    y = other_->state(moved);
    return other_.get();
}

void check_grid(DiffusionSystem& system, SpaceLimit& limit) {
    const Trace& trace = limit.attractor.trace;
    // Every grid can step over a pole that a continuous profile would have to meet.
    if (system.chords->has_pole_between_cells(limit.values, 0) ||
        (limit.cycle && !survives_finer_steps(system, *limit.cycle, limit.inner))) {
        limit.inner = {0, limit.pace};
        return;
    }
    for (const std::size_t i : members(system.dying(limit.face))) {
        if (system.habitat.diffusion[i] == 0) allow_for_invasion_at_edge(system, limit, i);
    }
    double needed = 0;
    // An empty habitat has no layers.
    for (std::size_t k = 0; k < trace.times.size() && limit.face.alive != 0; ++k) {
        const double* const values = &trace.states[k * limit.values.size()];
        needed = std::max(needed, system.refinement_needed(values, trace.times[k]));
    }
    const auto holds = [&](double ratio) {
        SpaceLimit widened = limit;
        if (!compare(system, widened, ratio) ||
            (ratio < 1 && (widened.is_coarse || widened.stability() == Stability::marginal)))
            return false;
        limit = std::move(widened);
        return true;
    };
    if (!on_some_grid(system, needed, true, holds)) limit.inner = {0, limit.pace};
    limit.is_coarse = limit.is_coarse || needed > 1;
}

bool DiffusionSystem::holds_on_other_grid(const State& y, bool is_costly,
                                          const std::vector<double>& margins, const Finder& find) {
    // What does not move may invade nearer to a lossy edge than any cell.
    const auto is_sessile = [&](std::size_t i) { return habitat.diffusion[i] == 0; };
    if (std::ranges::max(habitat.boundary) > 0 &&
        std::ranges::any_of(members(rarer_than(y, negligible_depth) | face_of(y).gone), is_sessile))
        return false;
    const double needed = refinement_needed(values(y).data(), 0);
    is_too_coarse = is_too_coarse || (is_costly && needed > 1);
    return on_some_grid(*this, needed, is_costly, [&](double ratio) {
        State moved = y;
        DiffusionSystem* const other = regridded(ratio, moved);
        const Margins theirs = other != nullptr ? find(*other, moved) : std::nullopt;
        if (!theirs || theirs->size() != margins.size()) return false;
        double error = 0;
        for (std::size_t k = 0; k < margins.size(); ++k) {
            const double change = margins[k] == (*theirs)[k] ? 0 : (*theirs)[k] / margins[k] - 1;
            error = std::max(error, richardson_weight(*this, ratio, true) * std::abs(change));
        }
        // Averages over aperiodic motion differ by several per cent on any grid.
        return error < (ratio < 1 ? 2 * coarse_error : 1);
    });
}

}  // namespace omegamap
