#include "claims/search/search_run.hpp"

#include "claims/search/optimiser/bifurcation_guide.hpp"
#include "claims/search/optimiser/evolution_strategy.hpp"
#include "claims/search/optimiser/scorer.hpp"
#include "model/symbols.hpp"
#include "outcome/description.hpp"

namespace omegamap {
namespace {

/// Where in the budget each phase ends; climbing has the rest.
constexpr double end_of_corners = 0.05;
constexpr double end_of_sampling = 0.25;
constexpr double end_of_exact_edges = 0.3;
constexpr double end_of_near_edges = 0.45;
constexpr double end_of_screening = 0.6;
/// Far starts at the defaults, which are often the example of a paper.
constexpr std::size_t thorough_far_starts = 128;
/// This share of the draws leans to the ends of the ranges.
constexpr double outlying_share = 0.25;
/// Where there is no margin to climb, this share of the turns seeks a bifurcation. One takes as
/// many points as a hundred others.
constexpr double guided_share = 0.01;
/// A hypothesis that so many draws miss is climbed to instead.
constexpr int blind_draws = 25;
/// Steps of a random walk inside a rare hypothesis, between two samples.
constexpr int walk_steps = 10;
/// A climb ends after this many steps for each free parameter.
constexpr std::size_t steps_per_parameter = 150;
/// This share of the climbs keeps to an edge of the hypothesis. A step there takes a bisection, so
/// they are shorter, and it stops well within a threshold that is a thousandth off.
constexpr double edge_climb_share = 0.5, edge_decades = 5;
constexpr std::size_t edge_steps_per_parameter = 30;
/// It begins at the best of so many tries, most of which meet no edge or the wrong one.
constexpr int edge_trials = 40;
/// The finest distances tried, as powers of ten of a range. Trajectories slow down near a
/// bifurcation, and so are kept farther from edges.
constexpr double finest_decade = 10;
constexpr double finest_moving_decade = 7;
/// In a discretised system, anything nearer is within the error of the discretisation.
constexpr double finest_discretised_decade = 3.5;
/// A climb there that meets so many unknown points has ended within that error, not crossed it.
constexpr std::uint64_t most_unknown_in_climb = 8;
/// A climb on a hint goes this far past 0, to where trajectories will not be in doubt.
constexpr double clear_hint = 0.05;
/// One that ends nearer to 0 than this has only found a bifurcation.
constexpr double vanishing_hint = 1e-5;

class Searcher {
public:
    Searcher(ClaimTester& tester, const SearchRun& search_run)
        : run_(search_run),
          assessor_(tester.assessor),
          program_(tester.assessor.program),
          claim_(program_.claims[search_run.claim]),
          budget_(static_cast<double>(search_run.budget)),
          random_(search_run.seed, tester.assessor.model.claims[search_run.claim].id,
                  search_run.number),
          space_(tester.assessor, search_run.claim),
          objective_(objective_of(tester.assessor, search_run.claim, search_run.number, random_)),
          scorer_(tester, search_run.claim, space_, random_, objective_, budget_),
          is_discretised_(Description(tester.assessor.model).is_discretised()),
          decades_(is_discretised_         ? finest_discretised_decade
                   : claim_.needs.portrait ? finest_moving_decade
                                           : finest_decade),
          blind_(program_.conditions[claim_.given].needs.portrait ||
                 program_.conditions[claim_.hypothesis].needs.portrait) {
        if (is_qualitative(program_, claim_.conclusion) && !claim_.needs.quadrature && !blind_ &&
            has_equilibria(assessor_.model))
            guide_.emplace(assessor_.model);
    }

    SearchStatistics run() {
        if (space_.free().empty()) {
            scorer_.test(space_.point_at({}), thorough_far_starts);
            return scorer_.statistics();
        }
        if (run_.number == 0) try_first(default_parameters(assessor_.model), thorough_far_starts);
        for (const Point& point : run_.first_points) try_first(point, Scorer::usual_far_starts);
        corners();
        while (within(end_of_sampling)) sample();
        // A hypothesis with == in it holds on its edge alone.
        const double end = samples_.empty() ? end_of_near_edges : end_of_exact_edges;
        while (within(end) && !space_.edges().empty()) exact_edge();
        while (samples_.empty() && scorer_.statistics().met > 0 && within(1) &&
               !space_.edges().empty())
            exact_edge();
        while (within(end_of_near_edges)) near_edge(true);
        while (within(end_of_screening) && guide_ && scorer_.has_hints()) screen();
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

    void keep(Candidate candidate) {
        if (candidate.score.obstacles == 0) samples_.push_back(std::move(candidate));
    }

    void try_first(const Point& wanted, std::size_t far_starts) {
        if (!within(1)) return;
        const Point point = space_.nearest(wanted);
        keep({space_.unit_at(point), scorer_.test(point, far_starts)});
    }

    /// The runs share them out.
    void corners() {
        const auto count = static_cast<std::uint64_t>(end_of_corners * budget_);
        const double all = std::exp2(static_cast<double>(space_.free().size()));
        for (std::uint64_t k = run_.number * count;
             k < (run_.number + 1) * count && static_cast<double>(k) < all &&
             within(2 * end_of_corners);
             ++k) {
            visit(space_.corner(k), true);
        }
    }

    Unit draw() {
        return random_.chance(outlying_share) ? space_.draw_outlying(random_)
                                              : space_.draw(random_);
    }

    Candidate descend(Candidate candidate, bool follow, const Score& enough) {
        return descend(
            std::move(candidate), enough,
            [&](const Unit& unit) { return visit(unit, follow).score; }, steps_per_parameter);
    }

    /// Descends a score, until `enough` or until it stops falling.
    Candidate descend(Candidate candidate, const Score& enough,
                      const std::function<Score(const Unit&)>& score_at, std::size_t steps_each) {
        EvolutionStrategy strategy(candidate.unit);
        const double resolution = std::pow(10.0, -decades_);
        const std::size_t most_steps = steps_each * candidate.unit.size();
        const std::uint64_t unknown = scorer_.statistics().unknown;
        for (std::size_t step = 0, idle = 0; step < most_steps && idle < most_steps / 6; ++step) {
            if (candidate.score <= enough || !within(1) || strategy.settled(resolution)) break;
            if (is_discretised_ && scorer_.statistics().unknown > unknown + most_unknown_in_climb)
                break;
            const Score score = score_at(strategy.propose(random_));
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
        Candidate best = visit(draw(), false);
        for (int count = 1; count < blind_draws && best.score.obstacles > 0; ++count) {
            Candidate next = visit(draw(), false);
            if (next.score < best.score) best = std::move(next);
        }
        ++(best.score.obstacles == 0 ? hits_ : misses_);
        return descend(std::move(best), false, {0, unlimited});
    }

    void sample() {
        Candidate candidate = applicable();
        if (candidate.score.obstacles == 0) keep(complete(std::move(candidate)));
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
    void near_edge(bool follow) {
        Candidate inside = applicable();
        if (inside.score.obstacles > 0) return;
        Candidate outside = inapplicable();
        if (outside.score.obstacles == 0) {
            // The box has edges too.
            for (double& x : inside.unit) x = random_.chance(0.5) ? std::round(x) : x;
            visit(std::move(inside.unit), follow);
            return;
        }
        bisect(inside, outside, follow ? random_.uniform() * decades_ : finest_decade);
        if (follow) complete(std::move(inside));
    }

    /// One where the claim does not apply, if a few draws meet one.
    Candidate inapplicable() {
        Candidate found = visit(draw(), false);
        for (int count = 1; count < 4 && found.score.obstacles == 0; ++count)
            found = visit(draw(), false);
        return found;
    }

    /// Narrows the gap between the two by so many powers of ten.
    void bisect(Candidate& inside, Candidate& outside, double decades) {
        for (int halving = 0; halving < decades * std::log2(10.0); ++halving) {
            Unit middle = inside.unit;
            for (std::size_t k = 0; k < middle.size(); ++k)
                middle[k] = (middle[k] + outside.unit[k]) / 2;
            Candidate next = visit(std::move(middle), false);
            (next.score.obstacles == 0 ? inside : outside) = std::move(next);
        }
    }

    /// The point just inside the edge, on the way from `unit` to where one parameter is at `end`.
    Candidate at_edge(const Unit& unit, const Setting& end, bool follow) {
        Unit far = unit;
        far[end.parameter] = end.value;
        Candidate outside = visit(std::move(far), false);
        if (outside.score.obstacles == 0) return {unit, {1, 0}};
        Candidate inside = visit(unit, false);
        if (inside.score.obstacles > 0) return inside;
        bisect(inside, outside, edge_decades);
        return follow ? complete(std::move(inside)) : inside;
    }

    /// A climb stalls where it meets the edge of the hypothesis. This one keeps to the edge.
    void climb_along_edge(bool follow) {
        Candidate start, best;
        Setting end;
        for (int count = 0; count < edge_trials; ++count) {
            const Unit& unit = samples_[random_.below(samples_.size())].unit;
            const Setting trial{random_.below(unit.size()), random_.chance(0.5) ? 0.0 : 1.0};
            Candidate found = at_edge(unit, trial, follow);
            if (!(found.score < best.score)) continue;
            start = {unit, found.score};
            best = std::move(found);
            end = trial;
        }
        if (best.score.obstacles > 0) return;
        const auto score_at = [&](const Unit& unit) {
            const Candidate found = at_edge(unit, end, follow);
            if (found.score < best.score) best = found;
            return found.score;
        };
        descend(std::move(start), {0, -clear_hint}, score_at, edge_steps_per_parameter);
        if (!follow && best.score.distance < -vanishing_hint) complete(std::move(best));
    }

    /// Heads for a change in the equilibria while the claim applies, and tests the far side.
    void seek_bifurcation(BifurcationGuide& guide) {
        Candidate start = visit(applicable().unit, false);
        if (start.score.obstacles > 0) return;
        const std::size_t free = start.unit.size();
        for (std::size_t k = guide.begin(scorer_.equilibria()); k > 0; --k)
            start.unit.push_back(random_.uniform());
        const auto score_at = [&](const Unit& unit) {
            Score score = visit(unit, false).score;
            if (score.obstacles > 0) return score;
            score.distance = guide.distance(assessor_.terms.parameters(), scorer_.equilibria(),
                                            std::span(unit).subspan(free));
            return score;
        };
        start.score = score_at(start.unit);
        Candidate end = descend(std::move(start), {0, 0}, score_at, steps_per_parameter);
        if (end.score.distance < 0) complete(std::move(end));
    }

    /// Without orbits, fifty points cost as much as one with, and the equilibria often settle them.
    void screen() {
        const double before = scorer_.spent();
        if (guide_) seek_bifurcation(*guide_);
        // Half as much again for edges and plain draws.
        const double end = scorer_.spent() + (scorer_.spent() - before) / 2;
        while (scorer_.spent() < end && within(1)) {
            near_edge(false);
            for (int count = 0; count < blind_draws; ++count) visit(draw(), false);
        }
    }

    /// The first climb starts from the best sample, and the others from any.
    void climb(bool first) {
        const bool follow = measured_on_orbits(program_, objective_.part);
        const auto best = std::ranges::min_element(samples_, {}, &Candidate::score);
        if (best == samples_.end() || best->score.distance == unlimited) {
            // There is no slope to climb.
            const bool is_guided = guide_ && scorer_.has_hints() && random_.chance(guided_share);
            is_guided ? screen() : random_.chance(0.5) ? near_edge(true) : sample();
            return;
        }
        if (!is_discretised_ && !claim_.needs.quadrature && random_.chance(edge_climb_share))
            return climb_along_edge(follow);
        Candidate start = first ? *best : samples_[random_.below(samples_.size())];
        start = visit(std::move(start.unit), follow);
        Candidate end = descend(std::move(start), follow, {0, -clear_hint});
        if (!follow && std::abs(end.score.distance) > vanishing_hint) complete(std::move(end));
    }

    const SearchRun& run_;
    Assessor& assessor_;
    const Program& program_;
    const CompiledClaim& claim_;
    double budget_;
    RandomStream random_;
    SearchSpace space_;
    Objective objective_;
    Scorer scorer_;
    std::optional<BifurcationGuide> guide_;  ///< if the equilibria can speak of the claim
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
