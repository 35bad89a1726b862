#include "claims/search/starts/start_region.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>
#include <numeric>

#include "model/symbols.hpp"
#include "outcome/starts.hpp"
#include "outcome/steady/totals.hpp"

namespace omegamap {
namespace {

/// A far start is up to so many powers of ten from the box, and mostly much nearer. That spans one
/// individual to a whole population, and a sum of the two still has eight digits of the smaller.
constexpr double farthest_decades = 8;
/// A far start that is not in the region is drawn again so often, each time this much nearer.
constexpr int far_draws = 12;
constexpr double far_retreat = 0.7;
/// Values that the rules set may differ by this share, for a formula's rounding and a file's
/// digits.
constexpr double same_start = 1e-12;
constexpr int set_digits = 14;
/// The range of a total is that of so many starts of the box, give or take the error of its
/// weights.
constexpr std::size_t level_samples = 64;
constexpr double same_level = 1e-10;
/// Totals that share variables are restored in turn, so many times.
constexpr int level_passes = 20;

/// Each variable that is drawn is instead set to a further parameter, so that `StartRules` judges
/// and completes any state.
Model with_start_parameters(Model model) {
    for (Variable& variable : model.variables) {
        const std::string name = "[start of " + variable.name + "]";
        model.parameters.push_back({.name = name, .about = {}});
        if (!variable.start) variable.start = Formula{{Op::name, 0, name, {}, 0}, name, ""};
    }
    return model;
}

Tape tape_of_box_ends(const Model& model) {
    Symbols symbols(model);
    std::vector<Node> ends;
    for (const Variable& variable : model.variables) {
        ends.push_back(symbols.lower(variable.from.tree));
        ends.push_back(symbols.lower(variable.to.tree));
    }
    return symbols.compile(ends);
}

double value_of_total(const Total& total, const std::vector<double>& state) {
    return std::inner_product(state.begin(), state.end(), total.weights.begin(), 0.0);
}

}  // namespace

class StartRegion::Parts {
public:
    explicit Parts(const Model& own)
        : model(own),
          pinned(with_start_parameters(own)),
          rules(pinned),
          box(own),
          equations_(own),
          tape_(tape_of_box_ends(own)),
          ends_(tape_) {}

    const Model& model;
    const Model pinned;
    StartRules rules;  ///< of `pinned`
    StartBox box;
    bool has_box = false;

    void bind(std::span<const double> parameters) {
        if (parameters_ && std::ranges::equal(parameters, *parameters_)) return;
        parameters_.emplace(parameters.begin(), parameters.end());
        ends_.bind(parameters);
        has_box = box.bind(parameters);
        if (has_box) find_totals();
    }

    bool is_free(std::size_t i) const { return !model.variables[i].start && from(i) < to(i); }

    Values drawn(const Starts& starts, std::size_t number) const {
        Values state;
        box.draw(starts.seed, starts.point, starts.first + number, state);
        for (std::size_t i = 0; i < state.size(); ++i) {
            if (!model.variables[i].is_signed) state[i] = std::exp(state[i]);
        }
        box.restore_zeros(state);
        return state;
    }

    /// Gives the variables that are not free their values, or says why there are none.
    std::string complete(Values& state) {
        std::vector<double> values = parameters_.value_or(Values{});
        for (std::size_t i = 0; i < state.size(); ++i) {
            const Variable& variable = model.variables[i];
            if (is_free(i) && !variable.is_signed && !(state[i] > 0))
                return fmt::format("the start of {} is not positive", variable.name);
            values.push_back(is_free(i) ? state[i] : from(i));
        }
        if (const auto flaw = rules.bind(values)) return flaw->cause;
        state = rules.state();
        return {};
    }

    bool is_in_box(const Values& state) const {
        for (std::size_t i = 0; i < state.size(); ++i) {
            if (is_free(i) && (state[i] < from(i) || state[i] > to(i))) return false;
        }
        return true;
    }

    bool is_on_a_level(const Values& state) const {
        const auto holds = [&](const Total& total) {
            const double slack = same_level * std::max(total.most, -total.least);
            const double value = value_of_total(total, state);
            return total.least - slack <= value && value <= total.most + slack;
        };
        return is_in_box(state) || (knows_totals_ && std::ranges::all_of(totals_, holds));
    }

    /// Moves some variables of a start of the box, out to so many powers of ten beyond it.
    Values moved(const Values& start, double decades, RandomStream& random) const {
        Values state = start;
        // The chances vary from start to start, so that all are sometimes large, or all rare.
        const double moves = std::sqrt(random.uniform()), grows = random.uniform();
        for (std::size_t i = 0; i < state.size(); ++i) {
            if (!is_free(i) || !random.chance(moves)) continue;
            const double factor = std::pow(10.0, decades * std::pow(random.uniform(), 2));
            const double size = box.units()[i];
            const bool is_large = random.chance(grows);
            if (model.variables[i].is_angle) {
                state[i] = std::numbers::pi * (2 * random.uniform() - 1);
            } else if (model.variables[i].is_signed) {
                state[i] =
                    (random.chance(0.5) ? 1 : -1) * (is_large ? size * factor : size / factor);
            } else {
                state[i] = is_large ? size * factor : (from(i) > 0 ? from(i) : state[i]) / factor;
            }
        }
        restore_totals(state, start);
        return state;
    }

private:
    double from(std::size_t i) const { return ends_.output(2 * i); }
    double to(std::size_t i) const { return ends_.output(2 * i + 1); }

    /// At these very parameters, since equal rates of birth and death conserve a total too.
    void find_totals() {
        const std::vector<double> parameters = parameters_.value_or(Values{});
        Equations here = equations_;
        here.rates = here.graph.substitute(here.rates,
                                           decimal_parameters(here.graph, here.size(), parameters));
        const std::vector<Mask> sets = conserved_sets(here);
        const Matrix weights = conserved_totals(here, sets, parameters, box.units());
        totals_.clear();
        for (const auto& row : weights.rowwise())
            totals_.push_back({{row.begin(), row.end()}, unlimited, -unlimited});
        knows_totals_ = totals_.size() == sets.size();
        for (std::size_t k = 0; k < level_samples && !totals_.empty(); ++k) {
            const Values start = drawn({}, k);
            for (Total& total : totals_) {
                total.least = std::min(total.least, value_of_total(total, start));
                total.most = std::max(total.most, value_of_total(total, start));
            }
        }
    }

    /// Scales the variables of each total back to the level of `start`. One with a variable that
    /// is not free is left to the rules.
    void restore_totals(Values& state, const Values& start) const {
        for (int pass = 0; pass < level_passes; ++pass) {
            for (const Total& total : totals_) {
                double scale = value_of_total(total, start) / value_of_total(total, state);
                for (std::size_t i = 0; i < state.size(); ++i) {
                    if (total.weights[i] != 0 && !is_free(i)) scale = 1;
                }
                for (std::size_t i = 0; i < state.size(); ++i) {
                    if (total.weights[i] != 0) state[i] *= scale;
                }
            }
        }
    }

    Equations equations_;
    Tape tape_;
    Evaluator<double> ends_;
    std::optional<std::vector<double>> parameters_;
    std::vector<Total> totals_;
    bool knows_totals_ = false;  ///< rounding has left none of them in doubt
};

StartRegion::StartRegion(const Model& model) : parts_(std::make_unique<Parts>(model)) {}
StartRegion::~StartRegion() = default;

void StartRegion::bind(std::span<const double> parameters) { parts_->bind(parameters); }

std::string StartRegion::objection(const Values& state) {
    if (!parts_->has_box) return "the model has no starts here";
    Values fitting = state;
    if (std::string cause = parts_->complete(fitting); !cause.empty()) return cause;
    for (std::size_t i = 0; i < state.size(); ++i) {
        if (std::abs(state[i] - fitting[i]) <= same_start * std::abs(fitting[i])) continue;
        return fmt::format("the model's starts and shares make {} start at {}, not at {}",
                           parts_->model.variables[i].name, fitting[i], state[i]);
    }
    return parts_->is_on_a_level(state) ? "" : "no start of the box has the same conserved totals";
}

bool StartRegion::is_in_box(const Values& state) const { return parts_->is_in_box(state); }

StartRegion::Values StartRegion::drawn(const Starts& starts, std::size_t number) {
    return parts_->drawn(starts, number);
}

States StartRegion::far_starts(std::size_t count, RandomStream& random) {
    States states;
    const Starts origins{.seed = random.below(UINT32_MAX)};
    for (std::size_t k = 0; k < count && parts_->has_box; ++k) {
        const Values start = drawn(origins, k);
        for (int draw = 0; draw < far_draws; ++draw) {
            Values state =
                parts_->moved(start, farthest_decades * std::pow(far_retreat, draw), random);
            if (!parts_->complete(state).empty() || parts_->is_in_box(state)) continue;
            if (!objection(state).empty()) continue;
            states.push_back(std::move(state));
            break;
        }
    }
    return states;
}

std::optional<StartRegion::Values> StartRegion::rounded_start(Values state, int digits) {
    if (!parts_->has_box) return {};
    for (double& value : state) value = rounded(value, digits);
    for (const std::vector<std::size_t>& group : parts_->model.shares) {
        // The largest share takes the rest, so that the others stay round.
        const std::size_t rest = std::ranges::max(group, {}, [&](auto i) { return state[i]; });
        state[rest] = 1;
        for (const std::size_t i : group) state[rest] -= i == rest ? 0 : state[i];
    }
    if (!parts_->complete(state).empty()) return {};
    for (double& value : state) value = rounded(value, set_digits);
    return objection(state).empty() ? std::optional(state) : std::nullopt;
}

States StartRegion::lifted(States states) {
    for (Values& state : states) {
        if (std::ranges::count(state, 0.0) == 0) continue;
        // This binds the rules.
        Values fitting = state;
        parts_->complete(fitting);
        parts_->rules.lift_zeros(state);
    }
    return states;
}

}  // namespace omegamap
