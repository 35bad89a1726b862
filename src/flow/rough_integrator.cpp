#include "flow/rough_integrator.hpp"

#include <algorithm>

namespace omegamap {
namespace {

constexpr std::uint64_t never = std::numeric_limits<std::uint64_t>::max();
/// The product of two such coefficients is far from overflow and underflow.
constexpr double largest_coefficient = 1e15;
/// A stiff step of a larger system costs more than the explicit steps that it would save.
constexpr std::size_t largest_stiff_system = 24;
/// Stiff steps cannot gain on fewer explicit ones. After more precise work they are tried first.
constexpr std::uint64_t few_steps = 32, seemingly_stiff_work = 4000;
/// Slow orbits go on while so many in a hundred halt in each round.
constexpr std::size_t least_halting_share = 12;

std::vector<Orbit*> still_going(std::span<Orbit* const> orbits) {
    std::vector<Orbit*> going;
    std::ranges::copy_if(orbits, std::back_inserter(going),
                         [](const Orbit* orbit) { return orbit->halt == Halt::none; });
    return going;
}

}  // namespace

RoughIntegrator::RoughIntegrator(Field& field, Meter& meter)
    : field_(field),
      explicit_(field, meter, dormand_prince_5),
      stiff_(field, meter, rosenbrock_4),
      takes_densities_(admits_densities(field.system())) {}

bool RoughIntegrator::holds_coefficients() const {
    const auto holds = [](double value) {
        return value == 0 || std::abs(std::log(std::abs(value))) < std::log(largest_coefficient);
    };
    const Tape& tape = field_.system().rates();
    for (std::size_t slot = tape.varying; slot < tape.first_result() + tape.setup; ++slot) {
        if (!holds(field_.uniform(slot))) return false;
    }
    return holds(field_.period());
}

RoughIntegrator::Schedule RoughIntegrator::trial(std::span<Orbit* const> orbits,
                                                 const Events& events, Schedule tried,
                                                 double most_cost) {
    const std::size_t half = orbits.size() / 2;
    tried.cost = 0;
    const auto go = [&](Lanes<float>& lanes, std::uint64_t limit) {
        // Lanes empty as the trial goes on, which lowers its cost.
        const double affordable = 1.3 * (most_cost - tried.cost) / lanes.cost(tried.variables);
        if (affordable < 1) return;
        tried.cost += lanes.run(still_going(orbits), events, rough_tolerance,
                                std::min(limit, static_cast<std::uint64_t>(affordable)),
                                tried.variables, half) /
                      static_cast<double>(orbits.size());
    };
    if (tried.explicit_work != 0) go(explicit_, tried.explicit_work);
    if (tried.explicit_work != never) go(stiff_, never);
    tried.work = std::ranges::max(orbits, {}, &Orbit::work)->work;
    const auto arrived = std::ranges::count_if(orbits, [](const Orbit* orbit) {
        return orbit->halt == Halt::region || orbit->halt == Halt::section;
    });
    return 4 * static_cast<std::size_t>(arrived) > orbits.size() &&
                   still_going(orbits).size() <= half
               ? tried
               : Schedule{};
}

/// Each schedule is tried on a block of its own, whose orbits need not begin again.
bool RoughIntegrator::choose(std::span<Orbit* const> orbits, const Events& events,
                             std::uint64_t precise_work) {
    best_ = {};
    const auto attempt = [&](std::uint64_t explicit_work, Variables variables) {
        if (orbits.size() < lane_count) return;
        const double precise_cost =
            explicit_.cost(Variables::logarithms) * static_cast<double>(precise_work);
        const Schedule tried = trial(orbits.first(lane_count), events, {explicit_work, variables},
                                     std::min(best_.cost, 2 * precise_cost));
        orbits = orbits.subspan(lane_count);
        if (tried.cost < best_.cost) best_ = tried;
    };
    const bool may_be_stiff = field_.size() <= largest_stiff_system;
    const bool stiff_first = may_be_stiff && precise_work > seemingly_stiff_work;
    attempt(stiff_first ? 0 : never, Variables::logarithms);
    const std::uint64_t first_work = best_.work;
    if (may_be_stiff && (first_work == 0 || first_work > few_steps)) {
        attempt(stiff_first ? never : 0, Variables::logarithms);
        if (!stiff_first && first_work > 0) attempt(first_work / 4, Variables::logarithms);
    }
    if (takes_densities_ && best_.work > 0) attempt(best_.explicit_work, Variables::densities);
    return best_.work > 0;
}

void RoughIntegrator::run(std::span<Orbit* const> orbits, const Events& events,
                          std::uint64_t precise_work) {
    const bool ends_stiff = best_.explicit_work != never;
    if (ends_stiff && best_.explicit_work > 0) {
        std::vector<Orbit*> fresh = still_going(orbits);
        std::erase_if(fresh, [](const Orbit* orbit) { return orbit->work > 0; });
        explicit_.run(fresh, events, rough_tolerance, best_.explicit_work, best_.variables);
    }
    const std::uint64_t round = 2 * best_.work;
    std::vector<Orbit*> going = still_going(orbits);
    for (std::uint64_t done = round; !going.empty(); done += round) {
        const std::size_t before = going.size();
        (ends_stiff ? stiff_ : explicit_)
            .run(going, events, rough_tolerance, round, best_.variables);
        going = still_going(going);
        if (100 * (before - going.size()) < least_halting_share * before && done > precise_work)
            break;
    }
}

}  // namespace omegamap
