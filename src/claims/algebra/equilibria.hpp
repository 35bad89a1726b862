// All positive equilibria of a parameter point, found from the equations without any trajectory.
#pragma once

#include <complex>
#include <memory>
#include <span>
#include <vector>

#include "expr/interval.hpp"
#include "model/model.hpp"

namespace omegamap {

/// The linearisation at an equilibrium.
struct Spectrum {
    std::vector<std::complex<double>> eigenvalues;  ///< approximate; largest real part first
    /// Proved either way, or unknown: an eigenvalue is on the imaginary axis, or too near it.
    Truth stable = Truth::unknown;
};

/// A state in the model's domain at which every population is positive and nothing moves.
struct Equilibrium {
    std::vector<double> state;
    Box enclosure;  ///< proved to hold an equilibrium, and apart from the others' enclosures
    Spectrum spectrum;
};

struct Equilibria {
    std::vector<Equilibrium> list;  ///< in order of their states
    bool complete = false;          ///< proved that there are no others
    /// Proved that the equations are locally Lipschitz wherever the populations are positive. Any
    /// theorem that goes from the list to where orbits end needs this. False if not `complete`,
    /// if an equilibrium lies outside the domain, where orbits may still end, or if the domain may
    /// be empty.
    bool lipschitz = false;
    /// The starts fix the conserved totals. The list and its spectra are within their level.
    bool is_on_level = false;
    /// There are conserved totals that the starts do not fix, so the list is empty and says
    /// nothing.
    bool depends_on_level = false;
    std::size_t effort = 0;  ///< of the subdivision, in interval operations, roughly
};

bool uses_time(const Model& model);
/// False for a model in space or with t in its equations, whose list is empty and incomplete.
bool has_equilibria(const Model& model);

/// Holds a model's compiled equations and one thread's work space: make one per thread.
class EquilibriumFinder {
public:
    /// The model must outlive the finder.
    explicit EquilibriumFinder(const Model& model);
    ~EquilibriumFinder();

    /// Each parameter means its shortest decimal. The effort is bounded.
    Equilibria find(std::span<const double> parameters);

    /// The spectrum at a state, which may be on the boundary. It is empty and unknown if the
    /// state is no equilibrium, may be outside the domain, or the equations have no derivative
    /// there.
    Spectrum spectrum_at(std::span<const double> parameters, const Box& state);
    /// Whether the equations are proved to be locally Lipschitz round a state, or with an empty one
    /// wherever the populations are positive.
    bool is_regular(std::span<const double> parameters, const Box& state = {});

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace omegamap
