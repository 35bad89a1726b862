// In coordinates w where the linearisation shrinks |w|, the symmetric part of the Jacobian is
// checked on nested shells. If it is negative definite throughout the ball, orbits in it approach
// each other (Krasovskii). Unlike the sign of d|w|/dt, this condition cannot fail only along a
// thin slow manifold that samples would miss.
#include "outcome/ode/rest_trap.hpp"

#include <algorithm>

namespace omegamap {
namespace {

constexpr double widest_shell = 1.4;
constexpr double shell_ratio = 0.6;
/// Smaller traps are within the rounding error of the steady state.
constexpr double narrowest_shell = 1e-10;
/// The share of the linear contraction that every sample must keep: the margin between samples.
constexpr double least_contraction = 0.15;
/// Shells are checked inward until this many in a row are within half of the linear contraction.
constexpr int linear_shells = 2;
/// Without shortcuts the radius is this many tolerances: just above where explicit steps hover.
constexpr double own_end = 1e3;
/// A weight that admits only a density of 0.
constexpr double only_zero = 1e300;

enum class Shell { fails, contracts, linear };

class ShellTest {
public:
    ShellTest(Chart& chart, const Matrix& basis, const Matrix& jacobian)
        : chart_(chart), basis_(basis), dual_(inverse(basis)), linear_(contraction(jacobian)) {}

    const Matrix& dual() const { return dual_; }

    /// Inner shells, which only look for structure on a finer scale, take every third direction.
    Shell operator()(double radius, int turn, bool outermost) {
        Shell verdict = Shell::linear;
        const auto all = directions(basis_.rows(), turn);
        const std::size_t stride = outermost || all.size() < 6 ? 1 : 3;
        for (std::size_t k = static_cast<std::size_t>(turn) % stride; k < all.size(); k += stride) {
            Vector z = basis_ * all[k];
            for (Eigen::Index i = 0; i < z.size(); ++i) {
                if (chart_.is_dying(i)) z[i] = std::max(z[i], 1e-7);
            }
            z *= radius / (dual_ * z).norm();
            chart_.evaluate(z, velocity_, jacobian_);
            const Matrix here = contraction(jacobian_);
            // The field itself is checked too, since a jump has no derivative.
            const bool inward = (dual_ * z).dot(dual_ * velocity_) < 0;
            if (!inward || !positive_definite(here - least_contraction * linear_))
                return Shell::fails;
            if (verdict == Shell::linear && !(positive_definite(here - 0.5 * linear_) &&
                                              positive_definite(1.5 * linear_ - here))) {
                verdict = Shell::contracts;
            }
        }
        return verdict;
    }

private:
    Matrix contraction(const Matrix& jacobian) const {
        const Matrix local = dual_ * jacobian * basis_;
        return -(local + local.transpose());
    }

    Chart& chart_;
    Matrix basis_, dual_, linear_, jacobian_;
    Vector velocity_;
};

std::optional<double> trap_radius(ShellTest& test, const Numerics& numerics) {
    double accepted = 0;
    int linear = 0;
    double radius = widest_shell;
    for (int turn = 0; radius > narrowest_shell; ++turn) {
        const Shell shell = test(radius, turn, accepted == 0);
        accepted = shell == Shell::fails ? 0 : std::max(accepted, radius);
        linear = shell == Shell::linear ? linear + 1 : 0;
        if (linear == linear_shells) {
            return numerics.shortcuts ? accepted : std::min(radius, own_end * numerics.tolerance);
        }
        radius *= shell_ratio;
    }
    return {};
}

}  // namespace

std::optional<Region> rest_trap(Scene& scene, const Rest& rest, Chart& chart,
                                const Matrix& jacobian, const std::vector<Mode>& spectrum) {
    const std::size_t n = scene.size;
    Region region{rest.y, scene.everything() & ~rest.face.alive, std::vector<double>(n * n)};
    for (const std::size_t i : members(region.plain)) region.centre[i] = 0;
    for (const std::size_t i : members(rest.face.gone)) region.matrix[i * n + i] = only_zero;
    if (jacobian.size() == 0) return region;

    const auto basis = contracting_basis(jacobian, spectrum, Time::continuous);
    if (!basis) return {};
    ShellTest test(chart, *basis, jacobian);
    const auto radius = trap_radius(test, scene.numerics);
    if (!radius) return {};
    const auto& variables = chart.variables();
    for (Eigen::Index a = 0; a < jacobian.rows(); ++a) {
        for (Eigen::Index b = 0; b < jacobian.rows(); ++b) {
            region.matrix[variables[static_cast<std::size_t>(a)] * n +
                          variables[static_cast<std::size_t>(b)]] =
                test.dual()(a, b) / (*radius * chart.scale(b));
        }
    }
    return region;
}

}  // namespace omegamap
