#include "claims/terms/terms.hpp"

#include <array>

#include "claims/algebra/exact.hpp"
#include "claims/terms/magnitude.hpp"
#include "claims/terms/observable.hpp"
#include "claims/terms/resolving_gap.hpp"
#include "claims/terms/subsystem.hpp"

namespace omegamap {
namespace {

bool has_value(const Expression& expression, const Evaluator<Interval>& evaluator) {
    return all_defined(expression.restrictions,
                       [&](std::size_t output) { return evaluator.output(output); });
}

/// Orbits only tend to an attractor, so the value of x > 0 where x is 0 says nothing of them.
bool sits_on_jump(const Expression& expression, const Evaluator<Interval>& evaluator) {
    return std::ranges::any_of(expression.restrictions, [&](const Restriction& each) {
        return each.op >= Op::less &&
               compare(Op::equal, evaluator.output(each.a), evaluator.output(each.b)) == Truth::yes;
    });
}

}  // namespace

Quantity plain_quantity(const Interval& value) {
    return {value,
            value.finite() ? value.size() : std::min(std::abs(value.lo), std::abs(value.hi))};
}

Interval count_bounds(double seen, bool may_be_more) {
    return may_be_more ? Interval(seen, unlimited) : Interval(seen);
}

std::string_view name(Evidence evidence) {
    constexpr std::array names{"sampled", "confirmed", "certified"};
    return names.at(static_cast<std::size_t>(evidence));
}

Terms::Terms(const Model& model, const Program& program)
    : model_(&model), program_(&program), is_forced_(uses_time(model)), forcing_(model) {
    for (const Expression& entry : program.expressions) evaluators_.emplace_back(entry.tape);
    if (model.space && !model.variables.empty()) space_ = std::make_unique<SpaceTerms>(model);
    for (const CompiledSubsystem& each : program.subsystems)
        subsystems_.push_back(std::make_unique<Subsystem>(model, each));
}

Terms::~Terms() = default;

void Terms::move_to(std::span<const double> parameters) {
    parameters_.assign(parameters.begin(), parameters.end());
    decimals_ = as_decimals(parameters);
    portrait_ = nullptr;
    evidence_ = Evidence::sampled;
    bound_.assign(evaluators_.size(), false);
    solved_alone_ = 0;
    equilibria_.reset();
    boundary_sinks_.reset();
    cycles_.clear();
    has_sought_limit_ = false;
    for (const auto& each : subsystems_) each->move_to(parameters);
    if (space_) space_->move_to(parameters);
    values_.assign(program_->terms.size(), std::nullopt);
}

void Terms::rest_on(const Portrait* portrait, Evidence evidence) {
    portrait_ = evidence == Evidence::certified ? nullptr : portrait;
    const bool rigour_changes = evidence != evidence_;
    evidence_ = evidence;
    for (std::size_t i = 0; i < values_.size(); ++i) {
        const Needs& needs = program_->terms[i].needs;
        if (needs.portrait || has_followed_residents_ || (rigour_changes && !needs.quadrature))
            values_[i].reset();
    }
    has_followed_residents_ = false;
}

void Terms::rely_on(std::vector<ProvedCycle> cycles) {
    cycles_ = std::move(cycles);
    rest_on(portrait_, evidence_);
}

EquilibriumFinder& Terms::finder() {
    if (!finder_) finder_ = std::make_unique<EquilibriumFinder>(*model_);
    return *finder_;
}

const Equilibria& Terms::equilibria() {
    if (!equilibria_) equilibria_ = finder().find(parameters_);
    return *equilibria_;
}

const Equilibria& Terms::boundary_sinks() {
    if (!sink_finder_) sink_finder_ = std::make_unique<BoundarySinks>(*model_);
    if (!boundary_sinks_) boundary_sinks_ = sink_finder_->find(parameters_, finder());
    return *boundary_sinks_;
}

const std::optional<Box>& Terms::global_limit() {
    if (!limit_finder_) limit_finder_ = std::make_unique<GlobalLimit>(*model_);
    if (!has_sought_limit_) global_limit_ = limit_finder_->find(parameters_);
    has_sought_limit_ = true;
    return global_limit_;
}

std::size_t Terms::effort() const {
    std::size_t sum =
        (equilibria_ ? equilibria_->effort : 0) + (boundary_sinks_ ? boundary_sinks_->effort : 0);
    for (const auto& each : subsystems_) sum += each->assessor.terms.effort();
    return sum;
}

const Alone& Terms::alone(std::size_t variable) {
    Alone& entry = alone_.try_emplace(variable, *model_, variable).first->second;
    if ((solved_alone_ >> variable & 1) == 0) entry.solve(parameters_);
    solved_alone_ |= std::uint64_t{1} << variable;
    return entry;
}

Interval Terms::period() { return run(program_->period, {}, {}).output(0); }

const Evaluator<Interval>& Terms::run(std::size_t expression, const Box& state,
                                      const Interval& time, const Box& lone) {
    Evaluator<Interval>& evaluator = evaluators_[expression];
    if (!bound_[expression]) evaluator.bind(decimals_);
    bound_[expression] = true;
    const std::size_t n = model_->variables.size();
    for (std::size_t i = 0; i < state.size(); ++i) evaluator.input(i) = state[i];
    evaluator.input(n) = time;
    for (const std::size_t index : program_->expressions[expression].terms) {
        const Term& read = program_->terms[index];
        if (read.kind == TermKind::alone && !lone.empty()) {
            evaluator.input(n + 1 + index) = lone[read.variable];
            continue;
        }
        const bool varies = read.kind == TermKind::alone && !space_ && time.is_point() &&
                            evidence_ != Evidence::certified;
        evaluator.input(n + 1 + index) = varies ? alone(read.variable).at(time) : term(index).value;
    }
    evaluator.run();
    return evaluator;
}

Interval Terms::result_of(std::size_t expression, const Box& state, const Interval& time,
                          const Box& lone) {
    const Evaluator<Interval>& evaluator = run(expression, state, time, lone);
    if (!state.empty() && sits_on_jump(program_->expressions[expression], evaluator)) {
        return undefined_interval;
    }
    // Beside a lethal edge a density's interval ends at 0, which it reaches only on the edge.
    const bool may_end_at_zero = space_ && !state.empty();
    return may_end_at_zero || has_value(program_->expressions[expression], evaluator)
               ? evaluator.output(0)
               : undefined_interval;
}

std::vector<Quantity> Terms::measured(std::size_t expression, const Box& state,
                                      const Interval& time) {
    const Expression& entry = program_->expressions[expression];
    const Evaluator<Interval>& evaluator = run(expression, state, time);
    const Tape& tape = entry.tape;
    if (!has_value(entry, evaluator)) return std::vector<Quantity>(entry.results);
    std::vector<double> sizes = slot_sizes(tape, evaluator);
    // The error of a signed variable does not shrink as it nears 0.
    for (std::size_t i = 0; i < state.size(); ++i) {
        if (model_->variables[i].is_signed)
            sizes[i] = std::max(sizes[i], run(program_->sizes, {}, {}).output(i).mid());
    }
    for (const std::size_t index : entry.terms) {
        sizes[model_->variables.size() + 1 + index] = term(index).magnitude;
    }
    add_up_magnitudes(tape, evaluator, sizes);
    std::vector<Quantity> result;
    result.reserve(entry.results);
    for (const auto slot : std::span(tape.outputs).first(entry.results)) {
        result.push_back({evaluator.slot(slot), sizes[slot]});
    }
    return result;
}

std::vector<Quantity> Terms::outputs(std::size_t expression) {
    // All times, since nothing says that the expression repeats with the model's period.
    const bool varies = program_->expressions[expression].reads_time;
    return measured(expression, {}, varies ? Interval(0, unlimited) : Interval());
}

Box Terms::exact(std::size_t expression) {
    const Expression& entry = program_->expressions[expression];
    std::vector<double> inputs(entry.tape.varying, no_number);
    for (const std::size_t index : entry.terms) {
        const Interval value = term(index).value;
        if (value.is_point() && as_decimal(value.lo).is_point()) {
            inputs[model_->variables.size() + 1 + index] = value.lo;
        }
    }
    inputs.insert(inputs.end(), parameters_.begin(), parameters_.end());
    Box exact = exact_outputs(entry.tape, inputs);
    const Evaluator<Interval>& rounded = run(expression, {}, Interval(0, unlimited));
    const auto sharpest = [&](std::size_t output) {
        Interval operand = exact[output];
        narrow(operand, rounded.output(output));
        return operand;
    };
    if (!all_defined(entry.restrictions, sharpest)) return Box(entry.results, undefined_interval);
    exact.resize(entry.results);
    return exact;
}

Quantity Terms::term(std::size_t index) {
    const Term& entry = program_->terms[index];
    if (entry.needs.quadrature && evidence_ == Evidence::certified) return {};
    std::optional<Quantity>& value = values_[index];
    if (!value) value = compute(entry);
    return *value;
}

/// The terms that do not move: alone, sigma1, and the mean of what reads no variable.
Interval Terms::in_space(const Term& term) {
    if (term.kind == TermKind::alone) return space_->alone(term.variable);
    const Expression& argument = program_->expressions[term.arguments];
    if (argument.reads_state || argument.reads_time) return undefined_interval;
    SpaceTerms::SpatialFunction function;
    function.at = [&](const Box& lone) { return result_of(term.arguments, {}, {}, lone); };
    for (const std::size_t index : argument.terms) {
        const Term& read = program_->terms[index];
        if (read.kind == TermKind::alone) function.reads |= std::uint64_t{1} << read.variable;
    }
    return term.kind == TermKind::mean ? space_->mean(function)
                                       : space_->sigma1(term.variable, function);
}

Quantity Terms::compute(const Term& term) {
    const Expression& arguments = program_->expressions[term.arguments];
    switch (term.kind) {
        case TermKind::equilibria:
        case TermKind::stable:
        case TermKind::unstable:
        case TermKind::star: return from_equilibria(term);
        case TermKind::stable_at: return stable_at(term);
        case TermKind::alone:
            return plain_quantity(space_ ? in_space(term) : alone(term.variable).at(whole_line));
        case TermKind::sigma1: {
            // It balances growth and loss, so its own size is no measure of how near 0 it is.
            const Interval value = in_space(term);
            return {value, value.size() + space_->least_loss(term.variable)};
        }
        case TermKind::mean: {
            if (arguments.reads_state) return from_attractors(term);
            if (space_ && arguments.needs.quadrature) return plain_quantity(in_space(term));
            if (!arguments.reads_time) return outputs(term.arguments).front();
            const auto at = [&](double t) { return result_of(term.arguments, {}, Interval(t)); };
            Forcing forcing = forcing_.at(parameters_);
            const auto gap =
                resolving_gap(arguments.tape, model_->variables.size(), decimals_, forcing.period);
            if (!gap) return {};
            forcing.longest_step = std::min(forcing.longest_step, 2 * *gap);
            const Average average = mean_over_period(at, forcing);
            return {average.value, average.size};
        }
        case TermKind::without: return without(term);
        case TermKind::invasion: return invasion(term);
        case TermKind::limsup:
        case TermKind::liminf: return from_attractors(term);
        default: return from_starts(term);
    }
}

}  // namespace omegamap
