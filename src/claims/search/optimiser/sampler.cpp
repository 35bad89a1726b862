#include "claims/search/optimiser/sampler.hpp"

#include "claims/search/optimiser/evolution_strategy.hpp"
#include "outcome/description.hpp"

namespace omegamap {
namespace {

/// This share of the draws leans to the ends of the ranges.
constexpr double outlying_share = 0.25;
/// A hypothesis that so many draws miss is climbed to instead.
constexpr int blind_draws = 25;
/// Steps of a random walk inside a rare hypothesis, between two samples.
constexpr int walk_steps = 10;
/// Trajectories slow down near a bifurcation, and so are kept farther from edges.
constexpr double finest_moving_decade = 7;
/// In a discretised system, anything nearer is within the error of the discretisation.
constexpr double finest_discretised_decade = 3.5;
/// A climb there that meets so many unknown points has ended within that error, not crossed it.
constexpr std::uint64_t most_unknown_in_climb = 8;

}  // namespace

Sampler::Sampler(ClaimTester& tester, const SearchRun& search_run)
    : claim(tester.assessor.program.claims[search_run.claim]),
      budget(static_cast<double>(search_run.budget)),
      random(search_run.seed, tester.assessor.model.claims[search_run.claim].id, search_run.number),
      space(tester.assessor, search_run.claim),
      objective(objective_of(tester.assessor, search_run.claim, search_run.number, random)),
      scorer(tester, search_run.claim, space, random, objective, budget),
      is_discretised(Description(tester.assessor.model).is_discretised()),
      decades(is_discretised         ? finest_discretised_decade
              : claim.needs.portrait ? finest_moving_decade
                                     : finest_decade),
      is_blind(tester.assessor.program.conditions[claim.given].needs.portrait ||
               tester.assessor.program.conditions[claim.hypothesis].needs.portrait) {}

bool Sampler::within(double share) const {
    return !scorer.statistics().witness && scorer.spent() < share * budget;
}

Candidate Sampler::visit(Unit unit, bool follow) {
    if (!within(1)) return {std::move(unit), {}};
    const Point point = space.point_at(unit);
    Candidate visited{std::move(unit),
                      follow || is_blind ? scorer.test(point) : scorer.screen(point)};
    if (visited.score.obstacles == 1) beyond_edge_ = visited;
    return visited;
}

Candidate Sampler::complete(Candidate candidate) {
    return claim.needs.portrait && !is_blind ? visit(std::move(candidate.unit), true) : candidate;
}

void Sampler::keep(Candidate candidate) {
    if (candidate.score.obstacles == 0) samples.push_back(std::move(candidate));
}

Unit Sampler::draw() {
    return random.chance(outlying_share) ? space.draw_outlying(random) : space.draw(random);
}

Candidate Sampler::descend(Candidate candidate, bool follow, const Score& enough) {
    return descend(
        std::move(candidate), enough, [&](const Unit& unit) { return visit(unit, follow).score; },
        steps_per_parameter);
}

Candidate Sampler::descend(Candidate candidate, const Score& enough,
                           const std::function<Score(const Unit&)>& score_at,
                           std::size_t steps_each) {
    EvolutionStrategy strategy(candidate.unit);
    const double resolution = std::pow(10.0, -decades);
    const std::size_t most_steps = steps_each * candidate.unit.size();
    const std::uint64_t unknown = scorer.statistics().unknown;
    for (std::size_t step = 0, idle = 0; step < most_steps && idle < most_steps / 6; ++step) {
        if (candidate.score <= enough || !within(1) || strategy.settled(resolution)) break;
        if (is_discretised && scorer.statistics().unknown > unknown + most_unknown_in_climb) break;
        const Score score = score_at(strategy.propose(random));
        idle = score < candidate.score ? 0 : idle + 1;
        strategy.learn(score < candidate.score, score <= candidate.score);
        candidate = {strategy.position(), std::min(score, candidate.score)};
    }
    return candidate;
}

/// Metropolis steps of mixed lengths, which spread evenly over the region with the same obstacles.
Candidate Sampler::walk(Candidate candidate) {
    for (int step = 0; step < walk_steps; ++step) {
        Unit unit = candidate.unit;
        const double length = std::pow(10.0, -2.5 * random.uniform());
        const double share = random.chance(0.5) ? 1 : 1.5 / static_cast<double>(unit.size());
        for (double& x : unit) {
            if (random.chance(share)) x = std::abs(std::remainder(x + length * random.normal(), 2));
        }
        Candidate next = visit(std::move(unit), false);
        if (next.score.obstacles == candidate.score.obstacles) candidate = std::move(next);
    }
    return candidate;
}

Candidate Sampler::applicable() {
    const bool rare = misses_ > hits_ && !samples.empty();
    if (rare && random.chance(0.9)) {
        const std::size_t recent = random.below(std::min<std::size_t>(samples.size(), 8));
        return walk(samples[samples.size() - 1 - recent]);
    }
    Candidate best = visit(draw(), false);
    for (int count = 1; count < blind_draws && best.score.obstacles > 0; ++count) {
        Candidate next = visit(draw(), false);
        if (next.score < best.score) best = std::move(next);
    }
    ++(best.score.obstacles == 0 ? hits_ : misses_);
    return descend(std::move(best), false, {0, unlimited});
}

Candidate Sampler::inapplicable() {
    Candidate found = visit(draw(), false);
    for (int count = 1; count < 4 && found.score.obstacles == 0; ++count)
        found = visit(draw(), false);
    // The hypothesis may fail only rarely, and `given` often.
    const bool is_missed =
        found.score.obstacles == 0 || (found.score.obstacles > 1 && random.chance(0.7));
    return is_missed && beyond_edge_ ? walk(*beyond_edge_) : found;
}

void Sampler::bisect(Candidate& inside, Candidate& outside, double narrowing) {
    for (int halving = 0; halving < narrowing * std::log2(10.0); ++halving) {
        Unit middle = inside.unit;
        for (std::size_t k = 0; k < middle.size(); ++k)
            middle[k] = (middle[k] + outside.unit[k]) / 2;
        Candidate next = visit(std::move(middle), false);
        (next.score.obstacles == 0 ? inside : outside) = std::move(next);
    }
}

}  // namespace omegamap
