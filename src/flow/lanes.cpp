#include "flow/lanes.hpp"

#include "flow/lane_engine.hpp"
#include "flow/steep_terms.hpp"

namespace omegamap {

bool admits_densities(const System& system) {
    const Equations& equations = system.equations();
    return system.frame_vectors() == 0 && equations.populations != 0 && equations.distances == 0 &&
           is_gentle(equations);
}

template <class Real>
Lanes<Real>::Lanes(Field& field, Meter& meter, const Pair& pair)
    : field_(field), meter_(meter), pair_(pair) {}

template <class Real>
Lanes<Real>::~Lanes() = default;

template <class Real>
LaneEngine<Real>& Lanes<Real>::engine(Variables kind) {
    auto& kept = engines_.at(static_cast<std::size_t>(kind));
    if (!kept) kept = std::make_unique<LaneEngine<Real>>(field_, meter_, pair_, kind);
    return *kept;
}

template <class Real>
double Lanes<Real>::run(std::span<Orbit* const> orbits, const Events& events, double tolerance,
                        std::uint64_t work, Variables kind, std::size_t spared) {
    LaneEngine<Real>& chosen = engine(kind);
    std::vector<Orbit*> held, others;
    for (Orbit* orbit : orbits) (chosen.variables.holds(orbit->y) ? held : others).push_back(orbit);
    const std::uint64_t began = meter_.work();
    chosen.run(held, events, tolerance, work, spared);
    const double operations = chosen.cost() * static_cast<double>(meter_.work() - began);
    if (kind == Variables::logarithms) return operations;
    for (Orbit* orbit : held) {
        const bool has_left = orbit->halt == Halt::collapsed ||
                              (orbit->halt == Halt::escaped && !chosen.variables.holds(orbit->y));
        if (!has_left) continue;
        if (orbit->halt == Halt::collapsed) orbit->h = 0;
        orbit->halt = Halt::none;
        others.push_back(orbit);
    }
    if (others.empty()) return operations;
    return operations + run(others, events, tolerance, work, Variables::logarithms,
                            spared * others.size() / orbits.size());
}

template <class Real>
double Lanes<Real>::cost(Variables kind) {
    return engine(kind).cost();
}

template <class Real>
const char* Lanes<Real>::instruction_set() {
    return engine(Variables::logarithms).kernels.instruction_set;
}

template class Lanes<double>;
template class Lanes<float>;

}  // namespace omegamap
