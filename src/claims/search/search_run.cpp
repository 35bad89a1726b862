#include "claims/search/search_run.hpp"

#include "claims/search/optimiser/evolution_strategy.hpp"
#include "claims/search/optimiser/scorer.hpp"
#include "outcome/description.hpp"

namespace omegamap {
namespace {

/// Where in the budget each phase ends; climbing has the rest.
constexpr double end_of_sampling = 0.25;
constexpr double end_of_exact_edges = 0.3;
constexpr double end_of_near_edges = 0.45;
/// A hypothesis that so many draws miss is climbed to instead.
constexpr int blind_draws = 25;
/// Steps of a random walk inside a rare hypothesis, between two samples.
constexpr int walk_steps = 10;
/// A climb ends after this many steps for each free parameter.
constexpr std::size_t steps_per_parameter = 150;
/// The finest distances tried, as powers of ten of a range. Trajectories slow down near a
/// bifurcation, and so are kept farther from edges.
constexpr double finest_decade = 10;
constexpr double finest_moving_decade = 5;
/// In a discretised system, anything nearer is within the error of the discretisation.
constexpr double finest_discretised_decade = 3.5;
/// A climb there that meets so many unknown points has ended within that error, not crossed it.
constexpr std::uint64_t most_unknown_in_climb = 8;
/// A climb on a hint goes this far past 0, to where trajectories will not be in doubt.
constexpr double clear_hint = 0.05;
/// One that ends nearer to 0 than this has only found a bifurcation.
constexpr double vanishing_hint = 1e-5;

/// Does the margin of a condition come from trajectories?
bool measured_on_orbits(const Program& program, std::size_t condition) {
    return std::ranges::any_of(program.leaves(condition), [&](std::size_t leaf) {
        return program.conditions[leaf].needs.portrait && program.conditions[leaf].needs.computed;
    });
}

/// Counts and plain outcomes have none.
bool has_margin(const Program& program, std::size_t condition) {
    return std::ranges::any_of(program.leaves(condition), [&](std::size_t leaf) {
        const Condition& entry = program.conditions[leaf];
        if (entry.kind == Condition::Kind::comparison)
            return entry.needs.computed || !entry.needs.terms;
        const Term& term = program.terms[entry.index];
        return !term.needs.portrait || term.outcome == Outcome::equilibrium ||
               term.outcome == Outcome::limit_cycle;
    });
}

/// Runs take turns at the directions of an `iff` and at the parts of a conjunction, since
/// the margin of one part can hide another's.
Objective objective_of(const Assessor& assessor, const SearchRun& search_run,
                       RandomStream& random) {
    const bool both_ways = assessor.model.claims[search_run.claim].both_ways;
    const std::uint64_t turn = both_ways ? search_run.number / 2 : search_run.number;
    Objective objective{.reverse = both_ways && search_run.number % 2 == 1,
                        .relative = turn == 0 || random.chance(0.7),
                        .part = assessor.program.claims[search_run.claim].conclusion};
    const Condition& whole = assessor.program.conditions[objective.part];
    if (whole.kind != Condition::Kind::all || objective.reverse) return objective;
    std::vector<std::size_t> parts = whole.parts;
    std::erase_if(parts, [&](std::size_t part) { return !has_margin(assessor.program, part); });
    if (!parts.empty()) objective.part = parts[turn % parts.size()];
    return objective;
}

class Searcher {
public:
    Searcher(ClaimTester& tester, const SearchRun& search_run)
        : program_(tester.assessor.program),
          claim_(program_.claims[search_run.claim]),
          budget_(static_cast<double>(search_run.budget)),
          random_(search_run.seed, tester.assessor.model.claims[search_run.claim].id,
                  search_run.number),
          space_(tester.assessor, search_run.claim),
          objective_(objective_of(tester.assessor, search_run, random_)),
          scorer_(tester, search_run.claim, space_, random_, objective_, budget_),
          is_discretised_(Description(tester.assessor.model).is_discretised()),
          decades_(is_discretised_         ? finest_discretised_decade
                   : claim_.needs.portrait ? finest_moving_decade
                                           : finest_decade),
          blind_(program_.conditions[claim_.given].needs.portrait ||
                 program_.conditions[claim_.hypothesis].needs.portrait) {}

    SearchStatistics run() {
        if (space_.free().empty()) {
            scorer_.test(space_.point_at({}));
            return scorer_.statistics();
        }
        while (within(end_of_sampling)) sample();
        // A hypothesis with == in it holds on its edge alone.
        const double end = samples_.empty() ? end_of_near_edges : end_of_exact_edges;
        while (within(end) && !space_.edges().empty()) exact_edge();
        while (samples_.empty() && scorer_.statistics().met > 0 && within(1) &&
               !space_.edges().empty())
            exact_edge();
        while (within(end_of_near_edges)) near_edge();
        for (bool first = true; within(1); first = false) climb(first);
        return scorer_.statistics();
    }

private:
    struct Candidate {
        Unit unit;
        Score score;
    };

    bool within(double share) const {
        return !scorer_.statistics().witness && scorer_.spent() < share * budget_;
    }

    Candidate visit(Unit unit, bool follow) {
        if (!within(1)) return {std::move(unit), {}};
        const Point point = space_.point_at(unit);
        return {std::move(unit), follow || blind_ ? scorer_.test(point) : scorer_.screen(point)};
    }

    /// Tests a candidate that has been screened.
    Candidate complete(Candidate candidate) {
        return claim_.needs.portrait && !blind_ ? visit(std::move(candidate.unit), true)
                                                : candidate;
    }

    /// Descends the score, until `enough` or until it stops falling.
    Candidate descend(Candidate candidate, bool follow, const Score& enough) {
        EvolutionStrategy strategy(candidate.unit);
        const double resolution = std::pow(10.0, -decades_);
        const std::size_t most_steps = steps_per_parameter * candidate.unit.size();
        const std::uint64_t unknown = scorer_.statistics().unknown;
        for (std::size_t step = 0, idle = 0; step < most_steps && idle < most_steps / 6; ++step) {
            if (candidate.score <= enough || !within(1) || strategy.settled(resolution)) break;
            if (is_discretised_ && scorer_.statistics().unknown > unknown + most_unknown_in_climb)
                break;
            const Score score = visit(strategy.propose(random_), follow).score;
            idle = score < candidate.score ? 0 : idle + 1;
            strategy.learn(score < candidate.score, score <= candidate.score);
            candidate = {strategy.position(), std::min(score, candidate.score)};
        }
        return candidate;
    }

    /// Metropolis steps of mixed lengths, which spread evenly over the region where the claim
    /// applies.
    Candidate walk(Candidate candidate) {
        for (int step = 0; step < walk_steps; ++step) {
            Unit unit = candidate.unit;
            const double length = std::pow(10.0, -2.5 * random_.uniform());
            const double share = random_.chance(0.5) ? 1 : 1.5 / static_cast<double>(unit.size());
            for (double& x : unit) {
                if (random_.chance(share))
                    x = std::abs(std::remainder(x + length * random_.normal(), 2));
            }
            Candidate next = visit(std::move(unit), false);
            if (next.score.obstacles == 0) candidate = std::move(next);
        }
        return candidate;
    }

    /// A fresh candidate where the claim applies, or the nearest found.
    Candidate applicable() {
        const bool rare = misses_ > hits_ && !samples_.empty();
        if (rare && random_.chance(0.9)) {
            const std::size_t recent = random_.below(std::min<std::size_t>(samples_.size(), 8));
            return walk(samples_[samples_.size() - 1 - recent]);
        }
        Candidate best = visit(space_.draw(random_), false);
        for (int draw = 1; draw < blind_draws && best.score.obstacles > 0; ++draw) {
            Candidate next = visit(space_.draw(random_), false);
            if (next.score < best.score) best = std::move(next);
        }
        ++(best.score.obstacles == 0 ? hits_ : misses_);
        return descend(std::move(best), false, {0, unlimited});
    }

    void sample() {
        Candidate candidate = applicable();
        if (candidate.score.obstacles > 0) return;
        candidate = complete(std::move(candidate));
        if (candidate.score.obstacles == 0) samples_.push_back(std::move(candidate));
    }

    /// Rounds a point, and solves for one parameter to make the sides of a comparison equal.
    void exact_edge() {
        const bool known = !samples_.empty() && random_.chance(0.5);
        const Unit unit =
            known ? samples_[random_.below(samples_.size())].unit : space_.draw(random_);
        Point point = space_.round(space_.point_at(unit), random_.chance(0.7) ? 1 : 2);
        const std::size_t chosen = space_.edges()[random_.below(space_.edges().size())];
        std::vector<std::size_t> held;
        bool solved = put_on_edge(point, chosen, held);
        for (const std::size_t edge : space_.edges()) {
            if (edge == chosen || program_.conditions[edge].op != Op::equal) continue;
            if (random_.chance(0.8)) solved = put_on_edge(point, edge, held) || solved;
        }
        solved ? scorer_.test(point) : scorer_.screen(point);
    }

    /// Leaves the `held` parameters alone, and adds the edge's own to them.
    bool put_on_edge(Point& point, std::size_t edge, std::vector<std::size_t>& held) {
        const std::vector<std::size_t> own = space_.parameters_of(edge);
        const std::size_t first = random_.below(own.size());
        bool solved = space_.on_edge(point, edge);
        for (std::size_t k = 0; k < own.size() && !solved; ++k) {
            const std::size_t i = own[(first + k) % own.size()];
            solved = std::ranges::count(held, i) == 0 && space_.solve_edge(point, edge, i);
        }
        held.insert(held.end(), own.begin(), own.end());
        return solved;
    }

    /// Bisects toward a candidate where the claim does not apply: a threshold that is slightly off
    /// fails only there.
    void near_edge() {
        Candidate inside = applicable();
        if (inside.score.obstacles > 0) return;
        Candidate outside = inside;
        for (int draw = 0; draw < 4 && outside.score.obstacles == 0; ++draw) {
            outside = visit(space_.draw(random_), false);
        }
        const bool crossed = outside.score.obstacles > 0;
        if (!crossed) {
            // The box has edges too.
            for (double& x : inside.unit) x = random_.chance(0.5) ? std::round(x) : x;
            visit(std::move(inside.unit), true);
            return;
        }
        const double depth = random_.uniform();
        for (int halving = 0; halving < depth * decades_ * std::log2(10.0); ++halving) {
            Unit middle = inside.unit;
            for (std::size_t k = 0; k < middle.size(); ++k)
                middle[k] = (middle[k] + outside.unit[k]) / 2;
            Candidate next = visit(std::move(middle), false);
            (next.score.obstacles == 0 ? inside : outside) = std::move(next);
        }
        complete(std::move(inside));
    }

    /// The first climb starts from the best sample, and the others from any.
    void climb(bool first) {
        const bool follow = measured_on_orbits(program_, objective_.part);
        const auto best = std::ranges::min_element(samples_, {}, &Candidate::score);
        if (best == samples_.end() || best->score.distance == unlimited) {
            // There is no slope to climb.
            random_.chance(0.5) ? near_edge() : sample();
            return;
        }
        Candidate start = first ? *best : samples_[random_.below(samples_.size())];
        start = visit(std::move(start.unit), follow);
        Candidate end = descend(std::move(start), follow, {0, -clear_hint});
        if (!follow && std::abs(end.score.distance) > vanishing_hint) complete(std::move(end));
    }

    const Program& program_;
    const CompiledClaim& claim_;
    double budget_;
    RandomStream random_;
    SearchSpace space_;
    Objective objective_;
    Scorer scorer_;
    bool is_discretised_;
    double decades_;
    bool blind_;  ///< whether the claim applies cannot be told without trajectories
    std::vector<Candidate> samples_;  ///< tested candidates where the claim applies
    std::size_t hits_ = 0;            ///< of rounds of blind draws
    std::size_t misses_ = 0;
};

}  // namespace

SearchStatistics run_search(ClaimTester& tester, const SearchRun& search_run) {
    return Searcher(tester, search_run).run();
}

}  // namespace omegamap
