#include "claims/search/witness/shrink.hpp"

#include "claims/search/starts/naming.hpp"

namespace omegamap {
namespace {

/// Points tried, and of those the ones that need trajectories or quadrature: each about a second
/// at worst.
constexpr int shrink_tries = 4000;
constexpr double costly_shrink_tries = 500;

double awkwardness_of(double value) {
    if (value == 0 || value == 1) return value == 0 ? 0.5 : 0;
    return 3 * significant_digits(value) - 2 + 1.5 * std::abs(std::log10(std::abs(value)));
}

/// Values to try in place of one, simplest first.
std::vector<double> rounder_values(double value) {
    std::vector<double> values{1, 0, 2, 3, 4, 5, 0.5, 0.1, 10, -1, value / 10, value * 10};
    for (const double factor : {0.3, 0.6, 0.8, 1.25, 1.6, 3.0})
        values.push_back(rounded(value * factor, 1));
    for (int digits = 1; digits < significant_digits(value); ++digits) {
        const double unit = std::pow(10.0, std::floor(std::log10(std::abs(value))) + 1 - digits);
        for (const int shift : {0, -1, 1}) values.push_back(rounded(value + shift * unit, digits));
    }
    std::ranges::stable_sort(values, {}, awkwardness_of);
    values.erase(std::unique(values.begin(), values.end()), values.end());
    return values;
}

class Shrinker {
public:
    Shrinker(ClaimTester& tester, std::size_t claim, const SearchSpace& space,
             const Witness& witness)
        : tester_(tester), claim_(claim), space_(space), trail_{witness} {
        for (const std::size_t edge : space.edges()) {
            if (space.on_edge(witness.parameters, edge)) edges_.push_back(edge);
        }
    }

    std::optional<Witness> run(RandomStream& random) {
        for (int digits = 1; digits <= 6 && !offer(space_.round(best(), digits));) ++digits;
        while (improve_each(random)) {
        }
        // A thin region needs several parameters to move together.
        while (tries_ < shrink_tries && costly_tries_ < costly_shrink_tries) jolt(random);
        // If the roundest is not confirmed, one from half way, and then the suspect itself.
        for (const std::size_t keep : {(trail_.size() + 1) / 2, std::size_t{1}, std::size_t{0}}) {
            if (keep == trail_.size()) continue;
            if (auto witness = confirm_best(keep == 0)) {
                // Only now: that proof alone would not show that any one start fails.
                if (witness->annuli.empty() && tester_.refutes_uniformly(claim_)) {
                    witness->evidence = Evidence::certified;
                    witness->states.clear();
                }
                return witness;
            }
            trail_.resize(keep);
        }
        return {};
    }

private:
    /// With its starts named if they can be. As a last resort its starts are tried as they
    /// are, since the one that was picked may be too near the edge of its basin.
    std::optional<Witness> confirm_best(bool is_last) {
        const Witness& suspect = trail_.back();
        if (suspect.evidence == Evidence::confirmed) {
            if (const auto named = with_named_starts(tester_, claim_, suspect)) {
                auto witness = tester_.confirm(claim_, named->starts, named->states);
                if (witness || !is_last || named->states == suspect.states) return witness;
            }
        }
        tester_.assess_at(claim_, best());
        return tester_.confirm(claim_, suspect.starts, suspect.states);
    }

    const Point& best() const { return trail_.back().parameters; }

    bool offer(const Point& point) {
        if (++tries_ > shrink_tries || costly_tries_ >= costly_shrink_tries) return false;
        if (awkwardness(point) >= awkwardness(best())) return false;
        const Needs& needs = tester_.assessor.program.claims[claim_].needs;
        const Evidence wanted = trail_.back().evidence;
        const Assessment first = tester_.assess_at(claim_, point);
        if (needs.quadrature) ++costly_tries_;
        const bool silent =
            first.given.truth == Truth::no || (first.hypothesis.truth == Truth::no &&
                                               !tester_.assessor.model.claims[claim_].both_ways);
        if (silent || (wanted == Evidence::certified && first.verdict != Verdict::violated))
            return false;
        const auto states = fitted_starts(tester_, trail_.back().states);
        if (!states) return false;
        Witness next{point, wanted, trail_.back().starts, *states};
        const auto evidence = tester_.suspect(claim_, next);
        if (needs.portrait) costly_tries_ += std::max(tester_.cost(), 1.0);
        if (!evidence || *evidence < wanted) return false;
        next.evidence = *evidence;
        trail_.push_back(std::move(next));
        return true;
    }

    /// Offers a point, and if the witness was on an equality edge, the point put back on it.
    bool offer_on_edges(Point point, RandomStream& random) {
        if (offer(point)) return true;
        for (const std::size_t edge : edges_) {
            const std::vector<std::size_t> movable = space_.parameters_of(edge);
            if (space_.on_edge(point, edge)) continue;
            tries_ += 4;  // solving takes about that long
            if (!space_.solve_edge(point, edge, movable[random.below(movable.size())]))
                return false;
        }
        return !edges_.empty() && offer(point);
    }

    bool improve_each(RandomStream& random) {
        bool improved = false;
        for (const std::size_t i : space_.free()) {
            for (const double value : rounder_values(best()[i])) {
                if (awkwardness_of(value) >= awkwardness_of(best()[i])) break;
                if (!space_.in_range(i, value)) continue;
                Point point = best();
                point[i] = value;
                if (offer_on_edges(point, random)) improved = true;
            }
        }
        return improved;
    }

    /// Scales a few parameters by one factor or its inverse, as a change of units would.
    void jolt(RandomStream& random) {
        Point point = best();
        const double factor = std::exp(random.normal());
        for (const std::size_t i : space_.free()) {
            if (!random.chance(0.4)) continue;
            const double moved = random.chance(0.7) ? point[i] * factor : point[i] / factor;
            const double value =
                rounded(moved, random.chance(0.7) ? 1 : significant_digits(point[i]));
            if (space_.in_range(i, value)) point[i] = value;
        }
        if (offer_on_edges(point, random)) improve_each(random);
    }

    ClaimTester& tester_;
    std::size_t claim_;
    const SearchSpace& space_;
    std::vector<Witness> trail_;  ///< each rounder than the one before
    std::vector<std::size_t> edges_;
    int tries_ = 0;
    double costly_tries_ = 0;
};

}  // namespace

double awkwardness(std::span<const double> point) {
    double sum = 0;
    for (const double value : point) sum += awkwardness_of(value);
    return sum;
}

std::optional<Witness> shrink(ClaimTester& tester, std::size_t claim, const SearchSpace& space,
                              const Witness& suspect, RandomStream& random) {
    return Shrinker(tester, claim, space, suspect).run(random);
}

}  // namespace omegamap
