// What `without` and `invasion` ask of a model with some populations absent, at one point.
#pragma once

#include "claims/algebra/absence.hpp"
#include "claims/assessor.hpp"
#include "claims/terms/invasion.hpp"

namespace omegamap {

/// One object serves one thread.
class Subsystem {
public:
    /// Both must outlive this.
    Subsystem(const Model& whole, const CompiledSubsystem& compiled);

    const std::uint64_t absent;
    Assessor assessor;

    void move_to(std::span<const double> parameters);
    /// Why it is no part of the whole system at this point, if it is not.
    const std::optional<Doubt>& obstacle();
    /// Takes the evidence and the settings of the whole system's terms. If those have a portrait
    /// and `with_portrait` is set, it gets one of its own. False if nothing can be said on that
    /// evidence.
    bool follow(const Terms& whole, bool with_portrait);

    InvasionRate& invasion_rate();
    /// One of its attractors as the whole model has it.
    Attractor in_whole_model(const Attractor& attractor) const;
    /// A long stretch of an orbit on one of its aperiodic attractors, with the whole model's
    /// variables. Empty if the orbit does not keep going over all of it.
    Trace long_orbit(const Attractor& attractor);

private:
    const Portrait& classified(const Terms& whole);
    std::optional<Doubt> find_obstacle();
    std::vector<double> with_absent(const std::vector<double>& values, std::size_t samples) const;

    const Model* whole_;
    Absence absence_;
    LevelCheck level_;
    std::unique_ptr<InvasionRate> invasion_rate_;
    std::unique_ptr<Classifier> classifier_;
    bool is_examined_ = false;
    std::optional<Doubt> obstacle_;
    Portrait portrait_;
    std::optional<Portrait> confirmed_;
};

}  // namespace omegamap
