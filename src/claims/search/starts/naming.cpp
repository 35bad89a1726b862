#include "claims/search/starts/naming.hpp"

#include <algorithm>
#include <array>

#include "model/symbols.hpp"

namespace omegamap {
namespace {

/// One digit would often land on an equilibrium or a line of symmetry. The last keeps a start on
/// the level of its totals.
constexpr std::array start_digits{2, 3, 6, 14};
/// An attractor that draws orbits in by fewer e-folds a period takes more periods to reach than
/// wide types can afford. Its start is put on it, to these digits.
constexpr double slow_attraction = 0.2;
constexpr std::array settled_digits{7, 14};
/// There a population that dies has this share of its start, and no effect on the others.
constexpr double dying_share = 1e-12;

class Namer {
public:
    Namer(ClaimTester& tester, std::size_t claim, Witness suspect)
        : tester_(tester), claim_(claim), best_(std::move(suspect)) {}

    std::optional<Witness> run(const States& extra) {
        tester_.assess_at(claim_, best_.parameters);
        States all = best_.states;
        for (std::size_t k = 0; k < best_.starts.count && best_.states.empty(); ++k)
            all.push_back(tester_.region().drawn(best_.starts, k));
        all.insert(all.end(), extra.begin(), extra.end());
        std::erase_if(
            all, [&](const auto& state) { return !tester_.region().objection(state).empty(); });
        if (!adopt(std::move(all))) return {};
        drop_starts();
        for (std::size_t k = 0; k < best_.states.size(); ++k) {
            const std::vector<double> settled = on_slow_attractor(k);
            if (settled.empty() || !replace(k, settled, settled_digits))
                replace(k, best_.states[k], start_digits);
        }
        return best_;
    }

private:
    /// If they refute the claim.
    bool adopt(States states) {
        Witness trial{best_.parameters, Evidence::confirmed, best_.starts, std::move(states)};
        if (trial.states.empty() || tester_.suspect(claim_, trial) < Evidence::confirmed)
            return false;
        best_ = std::move(trial);
        portrait_ = tester_.portrait();
        return true;
    }

    /// From the end, so that a start in the box is kept before one outside it.
    void drop_starts() {
        for (std::size_t block = best_.states.size() / 2; block > 0; block /= 2) {
            for (std::size_t end = best_.states.size(); end >= block; end -= block) {
                States fewer = best_.states;
                const auto last = fewer.begin() + static_cast<std::ptrdiff_t>(end);
                fewer.erase(last - static_cast<std::ptrdiff_t>(block), last);
                adopt(std::move(fewer));
            }
        }
    }

    /// Puts a state in the place of a start, with the first of these numbers of digits that will
    /// do.
    bool replace(std::size_t start, const std::vector<double>& state, std::span<const int> digits) {
        return std::ranges::any_of(digits, [&](int count) {
            const auto round = tester_.region().rounded_start(state, count);
            if (!round) return false;
            States states = best_.states;
            states[start] = *round;
            return adopt(std::move(states));
        });
    }

    /// A state on the start's attractor, if that is reached period by period, and slowly.
    std::vector<double> on_slow_attractor(std::size_t start) const {
        // Undecided starts are not in the portrait.
        if (portrait_.fates.size() != best_.states.size()) return {};
        const Attractor& attractor =
            portrait_.attractors[static_cast<std::size_t>(portrait_.fates[start])];
        const Model& model = tester_.assessor.model;
        const double period = attractor.period > 0 || !model.period
                                  ? attractor.period
                                  : value_of(model, *model.period, best_.parameters);
        const bool is_slow = std::abs(attractor.exponent) * period < slow_attraction;
        if (!is_slow || attractor.motion > Motion::periodic || attractor.trace.times.empty())
            return {};
        std::vector<double> state = best_.states[start];
        for (std::size_t i = 0; i < state.size(); ++i) {
            const bool survives =
                model.variables[i].is_signed || (attractor.survivors >> i & 1) != 0;
            state[i] = survives ? attractor.trace.states[i] : dying_share * state[i];
        }
        return state;
    }

    ClaimTester& tester_;
    std::size_t claim_;
    Witness best_;
    Portrait portrait_;  ///< of its states
};

}  // namespace

std::optional<States> fitted_starts(ClaimTester& tester, States states) {
    for (std::vector<double>& state : states) {
        auto fitted = tester.region().rounded_start(state, start_digits.back());
        if (!fitted) return {};
        state = std::move(*fitted);
    }
    return states;
}

std::optional<Witness> with_named_starts(ClaimTester& tester, std::size_t claim,
                                         const Witness& suspect, const States& extra) {
    if (!tester.takes_states() || !tester.assessor.program.claims[claim].needs.portrait) return {};
    return Namer(tester, claim, suspect).run(extra);
}

}  // namespace omegamap
