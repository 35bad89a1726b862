// The values of a claim's terms at one parameter point. Everything that depends on the kind of
// model is behind `Terms::compute`; the logic above it sees intervals only.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "claims/algebra/boundary_sinks.hpp"
#include "claims/algebra/equilibria.hpp"
#include "claims/cycles/annulus.hpp"
#include "claims/doubt.hpp"
#include "claims/program.hpp"
#include "claims/terms/alone.hpp"
#include "claims/terms/global_limit.hpp"
#include "claims/terms/space_terms.hpp"
#include "flow/forcing.hpp"
#include "outcome/classifier.hpp"

namespace omegamap {

/// What a conclusion may rest on, weakest first.
enum class Evidence : std::uint8_t {
    sampled,    ///< also on no start having done otherwise
    confirmed,  ///< also on numerical estimates, and on what some start did
    certified,  ///< on exact rationals and outward-rounded intervals alone
};

std::string_view name(Evidence evidence);

/// Signed distances from changing truth, positive where true. They guide a search and prove
/// nothing. Infinite: decided, with no hint of how narrowly. NaN: no idea.
struct Margin {
    double relative = no_number;
    double absolute = no_number;
};

struct Quantity {
    Interval value = undefined_interval;
    double magnitude = 0;             ///< the size that it would have if no sum in it cancelled
    Margin margin = {};               ///< of a term that is a condition
    bool rests_on_agreement = false;  ///< as in a ConditionValue
};

/// Overlapping values are called equal only if known to this share of their magnitude.
inline constexpr double same_value_share = 1e-4;

/// One whose magnitude is its own size.
Quantity plain_quantity(const Interval& value);
/// Of a count.
Interval count_bounds(double seen, bool may_be_more);

/// How the starts of a system with absent populations are classified.
struct SubsystemMethod {
    Numerics numerics{};  ///< set before the first point
    Interrupt interrupt{};
    /// If set, gives what a closer look bears out of a portrait.
    std::function<Portrait(const Model&, const Portrait&, const Starts&)> confirm{};
};

/// Thrown when that interrupt fires, or a search's.
struct EvaluationStopped {};

class Subsystem;

/// Computes terms when they are first asked for. One object serves one thread.
class Terms {
public:
    /// Both must outlive this.
    Terms(const Model& model, const Program& program);
    ~Terms();
    Terms(const Terms&) = delete;
    Terms& operator=(const Terms&) = delete;

    /// Use the equilibria to give the terms of outcomes a margin, and bounds without a portrait.
    bool with_hints = false;
    /// Without a portrait, take `permanent` to mean that one compact set inside the orthant
    /// attracts every positive start. Otherwise it speaks of each start by itself. Set it before
    /// `rest_on`, as the next.
    bool uniform_permanence = false;
    /// Trust the portrait that a family or an aperiodic attractor is one attractor, and not
    /// several.
    bool counts_are_trusted = true;
    SubsystemMethod subsystem_method;

    /// Moves to a point, with no portrait and any evidence.
    void move_to(std::span<const double> parameters);
    /// Certified evidence takes, in place of a portrait, the bounds that the equilibria prove.
    void rest_on(const Portrait* portrait, Evidence evidence);
    /// Without a portrait, these too bound the terms. They last until the next point.
    void rely_on(std::vector<ProvedCycle> cycles);
    const std::vector<ProvedCycle>& cycles() const { return cycles_; }

    std::span<const double> parameters() const { return parameters_; }
    Evidence evidence() const { return evidence_; }
    const Portrait* portrait() const { return portrait_; }
    const Equilibria& equilibria();
    /// Those that are proved stable with some populations absent. There may be more.
    const Equilibria& boundary_sinks();
    /// The state that every positive start is proved to tend to.
    const std::optional<Box>& global_limit();
    /// What the equilibria have cost at this point, if they were needed.
    std::size_t effort() const;

    Quantity term(std::size_t index);
    /// The outputs of an expression without variables; over all times if it varies.
    std::vector<Quantity> outputs(std::size_t expression);
    /// The same in rational arithmetic: see `exact_outputs`.
    Box exact(std::size_t expression);
    /// Why a term has no value, or is bounded on one side only. Empty if it is as good as its
    /// errors allow.
    std::optional<Doubt> doubt(std::size_t index);
    /// Of a term that names a state which is proved to be no equilibrium, a clause that says so.
    std::string motion_at_state(std::size_t index);

private:
    Quantity compute(const Term& term);

    // In equilibrium_terms.cpp.
    Quantity stable_at(const Term& term);
    Quantity from_equilibria(const Term& term);
    Margin hint(const Term& term);
    Box state_of(const Term& term);
    /// A variable whose equation is proved not to be 0 at the term's state, or past the last
    /// variable a sum of shares that is not 1.
    std::optional<std::size_t> moving_variable(const Term& term);

    // In outcome_terms.cpp.
    Quantity from_starts(const Term& term);
    Truth conforms(const Term& term, const Attractor& attractor);
    Truth tends_to(const Term& term, const Attractor& attractor, std::size_t variable,
                   const Interval& target);
    Truth is_positive_limit(const Attractor& attractor);

    // In deductions.cpp.
    Quantity deduced(const Term& term);
    Interval deduced_from_equilibria(const Term& term);
    Interval deduced_from_cycles(const Term& term, const Interval& known);
    Quantity limit_on_cycles(const Term& term);
    Truth deduced_persistence(const Term& term);
    Truth deduced_limit(const Term& term);
    Truth deduced_global_stability();
    std::vector<Box> sinks();

    // In attractor_terms.cpp.
    Quantity from_attractors(const Term& term);
    std::optional<Observable> observable_of(std::size_t expression);
    Interval on_attractor(TermKind kind, const Attractor& attractor, const Observable& observable);
    bool is_off_season(const Attractor& attractor, const Observable& observable) const;

    // In subsystem_terms.cpp.
    Subsystem& subsystem(const Term& term);
    Quantity without(const Term& term);
    Quantity invasion(const Term& term);
    Interval invasion_on(Subsystem& residents, const Attractor& attractor);

    // In doubts.cpp.
    Doubt doubt_of_equilibrium(const Term& term);
    Doubt doubt_of_state(const Term& term);
    Doubt doubt_of_alone(const Term& term);
    std::optional<Doubt> doubt_of_starts(const Term& term);
    std::optional<Doubt> doubt_of_subsystem(const Term& term);

    const Alone& alone(std::size_t variable);
    /// In space, `lone` may give alone(x) at one place.
    const Evaluator<Interval>& run(std::size_t expression, const Box& state, const Interval& time,
                                   const Box& lone = {});
    /// The first output, or undefined if the expression as written may have no value.
    Interval result_of(std::size_t expression, const Box& state, const Interval& time,
                       const Box& lone = {});
    Interval in_space(const Term& term);
    std::vector<Quantity> measured(std::size_t expression, const Box& state, const Interval& time);
    Interval period();
    EquilibriumFinder& finder();

    const Model* model_;
    const Program* program_;
    bool is_forced_;
    ForcingProbe forcing_;
    std::vector<Evaluator<Interval>> evaluators_;  ///< by expression
    std::unique_ptr<EquilibriumFinder> finder_;
    std::unique_ptr<SpaceTerms> space_;
    std::unique_ptr<BoundarySinks> sink_finder_;
    std::unique_ptr<GlobalLimit> limit_finder_;
    std::map<std::size_t, Alone> alone_;  ///< by variable
    std::vector<std::unique_ptr<Subsystem>> subsystems_;

    std::vector<double> parameters_;
    Box decimals_;
    const Portrait* portrait_ = nullptr;
    Evidence evidence_ = Evidence::sampled;
    std::vector<bool> bound_;  ///< by expression: its evaluator has the parameters
    std::uint64_t solved_alone_ = 0;
    std::optional<Equilibria> equilibria_, boundary_sinks_;
    std::vector<ProvedCycle> cycles_;
    /// An invasion rate has needed orbits here, though it may need none at the defaults.
    bool has_followed_residents_ = false;
    bool has_sought_limit_ = false;
    std::optional<Box> global_limit_;
    std::vector<std::optional<Quantity>> values_;  ///< by term
};

}  // namespace omegamap
