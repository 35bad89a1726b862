#include "outcome/boundary/invariant_box.hpp"

#include <algorithm>

#include "outcome/boundary/spinning.hpp"

namespace omegamap {
namespace {

/// A variable is tried once it is this many times beyond its start box, after the work within which
/// most escapes reach the escape size. A smaller one, which may grow like ln t, waits longer.
constexpr double tried_size = 4;
constexpr std::uint64_t tried_work = 3000, tried_work_if_small = 30'000;
/// A face that the flow may cross outward is moved out so many times, each twice as far, and then
/// to infinity.
constexpr int face_moves = 6;

/// Per slot of an evaluated tape, whether it is positive at every finite state of the box, though
/// its infimum may be 0.
std::vector<bool> positive_slots(const Tape& tape, const Evaluator<Interval>& values) {
    std::vector<bool> positive(tape.slots());
    for (std::size_t slot = 0; slot < positive.size(); ++slot) {
        positive[slot] = values.slot(slot).lo > 0;
        if (positive[slot] || slot < tape.first_result() || !values.slot(slot).defined()) continue;
        const auto [op, a, b] = tape.instructions[slot - tape.first_result()];
        const bool both = positive[a] && positive[b];
        const bool either =
            (positive[a] && values.slot(b).lo >= 0) || (positive[b] && values.slot(a).lo >= 0);
        positive[slot] = op == Op::exp || (op == Op::add && either) ||
                         ((op == Op::power || op == Op::sqrt) && positive[a]) ||
                         ((op == Op::multiply || op == Op::divide || op == Op::min) && both);
    }
    return positive;
}

/// The least box that is found round a state, in levels, on whose faces no rate points outward
/// (Nagumo). Diffusion without flux keeps such a box too.
class InvariantBox {
public:
    /// The sides that are defined in `given` are taken to hold.
    InvariantBox(DynamicalSystem& system, const State& y, const Box& given = {})
        : system_(system),
          parameters_(as_decimals(system.field().parameters())),
          rates_(system.field().system().rates()),
          box_(system.size, undefined_interval) {
        rates_.bind(parameters_);
        rates_.input(system.size) = Interval(0, system.period());
        for (std::size_t cell = 0; cell < system.dimension(1); ++cell) {
            const State here = system.in_cell(y, cell);
            for (std::size_t i = 0; i < system.size; ++i)
                box_[i] = cell == 0 ? Interval(here[i]) : hull(box_[i], Interval(here[i]));
        }
        auto alive = members(system.face_of(y).alive);
        std::erase_if(alive, [&](std::size_t i) {
            const bool is_given = !given.empty() && given[i].defined();
            if (is_given) box_[i] = given[i];
            return is_given;
        });
        std::vector<int> moves(2 * system.size);
        for (bool moved = true; moved;) {
            moved = false;
            for (const std::size_t i : alive) {
                moved = move_face(i, box_[i].lo, -1, moves[2 * i]) || moved;
                moved = move_face(i, box_[i].hi, 1, moves[2 * i + 1]) || moved;
            }
        }
    }

    /// Whether variable i rises, or with a `sense` of -1 falls, at every state of the box, those
    /// with some densities of 0 included. An orbit then cannot stay in a bounded part of it.
    bool moves_throughout(std::size_t i, double sense) {
        if (!std::isfinite(sense > 0 ? box_[i].lo : box_[i].hi)) return false;
        if ((Interval(sense) * rate_on(i, box_[i])).lo > 0) return true;
        const Equations& equations = system_.equations();
        const std::size_t varying = system_.size + 1;
        const Tape tape =
            compile(equations.graph, {equations.rates[i]}, varying + equations.parameters, varying);
        Evaluator<Interval> plain(tape);
        plain.bind(parameters_);
        for (std::size_t j = 0; j < system_.size; ++j)
            plain.input(j) = system_.is_population(j) ? exp(box_[j]) : box_[j];
        plain.input(system_.size) = Interval(0, system_.period());
        plain.run();
        return sense > 0 && positive_slots(tape, plain)[tape.outputs.front()];
    }

    /// For a variable that does. If no other can escape, it must; and if its rate is bounded, that
    /// takes for ever, so a population whose rate is negative throughout dies.
    Escape escape_of(std::size_t i) {
        Escape escape{.rising = bit(i) & system_.populations()};
        for (const std::size_t j : members(system_.everything() & ~bit(i))) {
            const bool is_population = system_.is_population(j);
            if (!std::isfinite(is_population ? std::max(box_[j].hi, 0.0) : box_[j].size()))
                return {};
            if (is_population && rate_on(j, box_[j]).hi < 0) escape.dying |= bit(j);
        }
        if (!rate_on(i, box_[i]).finite()) escape.dying = 0;
        return escape;
    }

private:
    Interval rate_on(std::size_t i, const Interval& own) {
        for (std::size_t j = 0; j < system_.size; ++j) rates_.input(j) = j == i ? own : box_[j];
        rates_.run();
        return rates_.output(i);
    }

    /// False if it can stay.
    bool move_face(std::size_t i, double& face, double outward, int& moves) {
        if (!std::isfinite(face)) return false;
        const bool is_lossy = has(system_.lossy, i);
        if (!is_lossy && (Interval(outward) * rate_on(i, Interval(face))).hi <= 0) return false;
        face +=
            outward * (is_lossy || moves == face_moves ? infinite
                                                       : std::ldexp(system_.scale(i) / 8, moves++));
        return true;
    }

    DynamicalSystem& system_;
    Box parameters_;
    Evaluator<Interval> rates_;
    Box box_;
};

}  // namespace

std::optional<Escape> escapes_in_box(DynamicalSystem& system, const Orbit& orbit) {
    const State& y = orbit.y;
    std::optional<InvariantBox> box;
    for (const std::size_t i : members(system.face_of(y).alive & ~system.equations().distances)) {
        const bool population = system.is_population(i);
        const bool is_small = population ? y[i] < system.top(i) + std::log(tried_size)
                                         : std::abs(y[i]) < tried_size * system.scale(i);
        const bool has_collapsed = orbit.halt == Halt::collapsed;
        if (has_collapsed ? is_small : orbit.work < (is_small ? tried_work_if_small : tried_work))
            continue;
        const double sense = population ? 1 : std::copysign(1, y[i]);
        State far(y.data(), y.data() + system.size);
        far[i] = population ? escape_logarithm : sense * escape_size;
        if (sense * system.field().rates(far, 0)[i] < 0) continue;
        if (!box) box.emplace(system, y);
        if (box->moves_throughout(i, sense)) return box->escape_of(i);
        const auto bounds = !is_small && orbit.work >= tried_work_if_small
                                ? spinning_bounds(system, orbit, i)
                                : std::nullopt;
        if (bounds && InvariantBox(system, y, *bounds).moves_throughout(i, sense)) return Escape{};
    }
    return {};
}

}  // namespace omegamap
