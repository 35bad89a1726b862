#pragma once

#include <optional>
#include <variant>
#include <vector>

#include "outcome/ode/cloud.hpp"
#include "outcome/ode/patch.hpp"
#include "outcome/ode/rail.hpp"

namespace omegamap {

/// The attractors found so far at one point, and the traps that tell when a rider is bound for one.
class Catalogue {
public:
    using Gate = std::variant<Patch, Rail, Cloud>;

    explicit Catalogue(Scene& scene);
    Catalogue(const Catalogue&) = delete;
    Catalogue& operator=(const Catalogue&) = delete;

    const std::vector<Attractor>& attractors() const { return attractors_; }
    std::size_t add(Attractor attractor);
    /// Adds to the extent of the attractor of the same kind and survivors, or makes it the first:
    /// for infinity, neutral families and heteroclinic cycles, which count once.
    std::size_t merge(Attractor attractor);
    /// The steady state or cycle that this is another sighting of.
    std::optional<std::size_t> find(const Attractor& attractor) const;

    void add_trap(std::size_t attractor, Region region);
    void add_trap(std::size_t attractor, const Section& section, Gate gate);
    void remove_rails();

    /// Halts a rider in any trap.
    const Watch& watch() const { return watch_; }
    /// The attractor of a rider that the watch halted, and whether a rail did.
    std::size_t destination(const Rider& rider) const;
    bool by_rail(const Rider& rider) const;

private:
    struct Post {
        std::size_t attractor;
        std::size_t section;
        Gate gate;
    };

    bool crossed(Rider& rider, std::size_t section, const Step& step);
    bool admits(const Patch& patch, std::size_t section, const Step& step, double error);

    Scene* scene_;
    std::vector<Attractor> attractors_;
    std::vector<std::size_t> region_owners_;
    std::vector<Post> posts_;
    Watch watch_;
    State crossing_;
};

}  // namespace omegamap
