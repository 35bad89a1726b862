#include "claims/search/search_run.hpp"

#include <utility>

#include "claims/search/optimiser/bifurcation_guide.hpp"
#include "claims/search/optimiser/sampler.hpp"
#include "model/symbols.hpp"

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
/// Where there is no margin to climb, this share of the turns seeks a bifurcation. One takes as
/// many points as a hundred others.
constexpr double guided_share = 0.01;
/// Screening spends about as much on plain draws as on edges.
constexpr int draws_per_edge = 25;
/// This share of the climbs keeps to an edge of the hypothesis. A step there takes a bisection, so
/// they are shorter, and it stops well within a threshold that is a thousandth off.
constexpr double edge_climb_share = 0.5, edge_decades = 5;
constexpr std::size_t edge_steps_per_parameter = 30;
/// It begins at the best of so many tries, most of which meet no edge or the wrong one.
constexpr int edge_trials = 40;
/// A hint leads to a bifurcation, and the violation may lie beside it, as a cycle does round an
/// equilibrium that is about to lose stability. So this share of the turns tests so many points
/// there.
constexpr double edge_test_share = 0.4;
constexpr int edge_tests = 24;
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
          sampler_(tester, search_run),
          random_(sampler_.random),
          space_(sampler_.space),
          scorer_(sampler_.scorer),
          samples_(sampler_.samples) {
        if (is_qualitative(program_, sampler_.claim.conclusion) &&
            !sampler_.claim.needs.quadrature && !sampler_.is_blind &&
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
        while (sampler_.within(end_of_sampling)) sample();
        // A hypothesis with == in it holds on its edge alone.
        const double end = samples_.empty() ? end_of_near_edges : end_of_exact_edges;
        while (sampler_.within(end) && !space_.edges().empty()) exact_edge();
        while (samples_.empty() && scorer_.statistics().met > 0 && sampler_.within(1) &&
               !space_.edges().empty())
            exact_edge();
        while (sampler_.within(end_of_near_edges)) near_edge(true);
        while (sampler_.within(end_of_screening) && guide_ && scorer_.has_hints()) screen();
        while (sampler_.within(1)) climb();
        return scorer_.statistics();
    }

private:
    /// Even with no budget.
    void try_first(const Point& wanted, std::size_t far_starts) {
        if (scorer_.statistics().witness) return;
        const Point point = space_.nearest(wanted);
        sampler_.keep({space_.unit_at(point), scorer_.test(point, far_starts)});
    }

    /// The runs share them out.
    void corners() {
        const auto count = static_cast<std::uint64_t>(end_of_corners * sampler_.budget);
        const double all = std::exp2(static_cast<double>(space_.free().size()));
        for (std::uint64_t k = run_.number * count;
             k < (run_.number + 1) * count && static_cast<double>(k) < all &&
             sampler_.within(2 * end_of_corners);
             ++k) {
            sampler_.visit(space_.corner(k), true);
        }
    }

    void sample() {
        Candidate candidate = sampler_.applicable();
        if (candidate.score.obstacles == 0) sampler_.keep(sampler_.complete(std::move(candidate)));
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
        Candidate inside = sampler_.applicable();
        if (inside.score.obstacles > 0) return;
        Candidate outside = sampler_.inapplicable();
        if (outside.score.obstacles == 0) {
            // The box has edges too.
            for (double& x : inside.unit) x = random_.chance(0.5) ? std::round(x) : x;
            sampler_.visit(std::move(inside.unit), follow);
            return;
        }
        sampler_.bisect(inside, outside,
                        follow ? random_.uniform() * sampler_.decades : Sampler::finest_decade);
        if (follow) sampler_.complete(std::move(inside));
    }

    /// The point just inside the edge, on the way from `unit` to where one parameter is at `end`.
    Candidate at_edge(const Unit& unit, const Setting& end, bool follow) {
        Unit far = unit;
        far[end.parameter] = end.value;
        Candidate outside = sampler_.visit(std::move(far), false);
        if (outside.score.obstacles == 0) return {unit, {1, 0}};
        Candidate inside = sampler_.visit(unit, false);
        if (inside.score.obstacles > 0) return inside;
        sampler_.bisect(inside, outside, edge_decades);
        return follow ? sampler_.complete(std::move(inside)) : inside;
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
        sampler_.descend(std::move(start), {0, -clear_hint}, score_at, edge_steps_per_parameter);
        if (!follow && best.score.distance < -vanishing_hint) sampler_.complete(std::move(best));
    }

    /// Heads for a change in the equilibria while the claim applies, and tests the far side.
    void seek_bifurcation(BifurcationGuide& guide) {
        Candidate start = sampler_.visit(sampler_.applicable().unit, false);
        if (start.score.obstacles > 0) return;
        const std::size_t free = start.unit.size();
        for (std::size_t k = guide.begin(scorer_.equilibria()); k > 0; --k)
            start.unit.push_back(random_.uniform());
        const auto score_at = [&](const Unit& unit) {
            Score score = sampler_.visit(unit, false).score;
            if (score.obstacles > 0) return score;
            score.distance = guide.distance(assessor_.terms.parameters(), scorer_.equilibria(),
                                            std::span(unit).subspan(free));
            return score;
        };
        start.score = score_at(start.unit);
        Candidate end =
            sampler_.descend(std::move(start), {0, 0}, score_at, Sampler::steps_per_parameter);
        if (end.score.distance < 0) sampler_.complete(std::move(end));
    }

    /// Without orbits, fifty points cost as much as one with, and the equilibria often settle them.
    void screen() {
        const double before = scorer_.spent();
        if (guide_) seek_bifurcation(*guide_);
        // Half as much again for edges and plain draws.
        const double end = scorer_.spent() + (scorer_.spent() - before) / 2;
        while (scorer_.spent() < end && sampler_.within(1)) {
            near_edge(false);
            for (int count = 0; count < draws_per_edge; ++count)
                sampler_.visit(sampler_.draw(), false);
        }
    }

    /// The first climb starts from the best sample, and the others from any.
    void climb() {
        const bool follow = measured_on_orbits(program_, sampler_.objective.part);
        const auto best = std::ranges::min_element(samples_, {}, &Candidate::score);
        if (best == samples_.end() || best->score.distance == unlimited) {
            // There is no slope to climb.
            const bool is_guided = guide_ && scorer_.has_hints() && random_.chance(guided_share);
            is_guided ? screen() : random_.chance(0.5) ? near_edge(true) : sample();
            return;
        }
        if (!follow && sampler_.claim.needs.portrait && random_.chance(edge_test_share)) {
            for (int count = 0; count < edge_tests; ++count) near_edge(true);
            return;
        }
        if (!sampler_.is_discretised && !sampler_.is_blind && !sampler_.claim.needs.quadrature &&
            random_.chance(edge_climb_share))
            return climb_along_edge(follow);
        Candidate start =
            !std::exchange(has_climbed_, true) ? *best : samples_[random_.below(samples_.size())];
        start = sampler_.visit(std::move(start.unit), follow);
        Candidate end = sampler_.descend(std::move(start), follow, {0, -clear_hint});
        if (!follow && std::abs(end.score.distance) > vanishing_hint)
            sampler_.complete(std::move(end));
    }

    const SearchRun& run_;
    Assessor& assessor_;
    const Program& program_;
    Sampler sampler_;
    RandomStream& random_;
    const SearchSpace& space_;
    Scorer& scorer_;
    const std::vector<Candidate>& samples_;
    std::optional<BifurcationGuide> guide_;  ///< if the equilibria can speak of the claim
    bool has_climbed_ = false;
};

}  // namespace

SearchStatistics run_search(ClaimTester& tester, const SearchRun& search_run) {
    return Searcher(tester, search_run).run();
}

}  // namespace omegamap
