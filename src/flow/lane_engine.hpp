// The loop behind `Lanes`: orbits board, step until an event halts them, and alight.
#pragma once

#include <algorithm>
#include <bit>
#include <optional>

#include "flow/events.hpp"
#include "flow/hermite.hpp"
#include "flow/lane_stepper.hpp"
#include "flow/lane_variables.hpp"
#include "flow/meter.hpp"
#include "flow/stiff_lane_stepper.hpp"

namespace omegamap {

inline LaneMask lane_bit(std::size_t lane) { return LaneMask{1} << lane; }

template <class Visit>
void for_each_lane(LaneMask mask, Visit visit) {
    for (; mask != 0; mask &= mask - 1) visit(static_cast<std::size_t>(std::countr_zero(mask)));
}

template <class Real>
class LaneEngine {
    using Rows = RowsOf<Real>;
    /// A step of the eighth order is too long to interpolate, so it is cut to end at a section. The
    /// first cut goes this share past it, since a step that fell short would be followed by a tiny
    /// one.
    static constexpr double first_overshoot = 0.005;

public:
    LaneEngine(Field& field, Meter& meter, const Pair& pair, Variables kind)
        : variables(field, kind, std::is_same_v<Real, float>),
          field_(field),
          meter_(meter),
          n_(field.size()),
          machine_(variables.rates(), n_),
          stepper_(pair, kernels, block_,
                   [this](const Rows& y, Rows& k, double stage) { rates(y, k, stage); }),
          pair_(pair),
          step_(n_) {
        if (pair.is_implicit()) stiff_.emplace(variables.rosenbrock_step(), n_);
        for (Rows* state : {&y_, &k_, &y1_, &k1_, &error_, &next_y_, &next_f_, &levels_})
            state->resize(n_ * lane_count);
        for (Rows* row : {&t_, &h_, &ratio_}) row->resize(lane_count);
        for (auto* limits : {&floor_, &relative_, &high_, &low_}) limits->resize(n_);
        block_ = {.size = n_,
                  .order = pair.order,
                  .y = y_.data(),
                  .k = k_.data(),
                  .y1 = y1_.data(),
                  .k1 = k1_.data(),
                  .error = error_.data(),
                  .t = t_.data(),
                  .h = h_.data(),
                  .ratio = ratio_.data(),
                  .floor = floor_.data(),
                  .relative = relative_.data(),
                  .high = high_.data(),
                  .low = low_.data()};
    }

    void run(std::span<Orbit* const> orbits, const Events& events, double tolerance,
             std::uint64_t work, std::size_t spared) {
        prepare(tolerance, events.floor);
        waiting_ = orbits;
        next_ = lane_count;
        for (busy_ = 0; busy_ < lane_count && !waiting_.empty();) board(busy_++);
        // No orbit's work runs out before this time.
        std::uint64_t first_deadline = clock_ + work;
        while (busy_ > (waiting_.empty() ? spared : 0)) {
            LaneMask leaving = advance(events);
            if (clock_ >= first_deadline) {
                first_deadline = clock_ + work;
                for (std::size_t lane = 0; lane < busy_; ++lane) {
                    const std::uint64_t deadline = boarded_[lane] + work;
                    if (deadline <= clock_) {
                        leaving |= lane_bit(lane);
                    } else {
                        first_deadline = std::min(first_deadline, deadline);
                    }
                }
            }
            // From the top, so that the last lane can fill a gap and the block stays dense.
            while (leaving != 0) {
                const auto lane = static_cast<std::size_t>(63 - std::countl_zero(leaving));
                leaving &= ~lane_bit(lane);
                alight(lane);
                if (!waiting_.empty()) {
                    board(lane);
                } else {
                    move(--busy_, lane);
                }
            }
        }
        while (busy_ > 0) alight(--busy_);
    }

    double cost() const {
        // Beside its rates, an explicit stage sums about five rows for each component.
        const std::size_t stage = machine_.program().operations() + 5 * n_;
        const std::size_t step =
            stiff_ ? stiff_->program().operations() : (pair_.order == 5 ? 6 : 13) * stage;
        return static_cast<double>(step + (variables.densities != 0 ? 28 : 20) * n_ + 40) /
               static_cast<double>(pair_.work);
    }

    const Kernels<Real> kernels = best_kernels<Real>();
    LaneVariables variables;

private:
    void prepare(double tolerance, double lowest) {
        for (std::size_t i = 0; i < n_; ++i) {
            const auto [floor, relative, low, high] = variables.bounds(i, lowest);
            floor_[i] = static_cast<Real>(tolerance * floor);
            relative_[i] = static_cast<Real>(tolerance * relative);
            high_[i] = static_cast<Real>(high);
            low_[i] = static_cast<Real>(low);
        }
        variables.bind();
        machine_.bind(variables);
        if (stiff_) stiff_->bind(field_.parameters());
        block_.period = static_cast<Real>(field_.period());
        block_.longest_forced_step = static_cast<Real>(field_.forcing().longest_step);
    }

    /// Puts the first waiting orbits into rows, with their rates.
    void stage() {
        const std::size_t count = std::min(lane_count, waiting_.size());
        for (std::size_t lane = 0; lane < count; ++lane) {
            for (std::size_t i = 0; i < n_; ++i)
                next_y_[i * lane_count + lane] =
                    static_cast<Real>(variables.value(i, waiting_[lane]->y[i]));
            machine_.time()[lane] = static_cast<Real>(waiting_[lane]->t);
        }
        machine_.run(whole_groups(count), next_y_.data(), next_f_.data());
        next_ = 0;
    }

    void board(std::size_t lane) {
        if (next_ == lane_count) stage();
        Orbit& orbit = *waiting_.front();
        waiting_ = waiting_.subspan(1);
        State& f = step_.f0;
        for (std::size_t i = 0, at = next_; i < n_; ++i, at += lane_count) {
            if (orbit.y[i] < absent_below) next_f_[at] = 0;
            f[i] = variables.rate(i, next_y_[at], next_f_[at]);
        }
        double h = orbit.h > 0 ? orbit.h : first_step(field_, orbit.y, f);
        if (const double left = block_.period - orbit.t; block_.period > 0) {
            h = left / std::ceil(left / std::min<double>(h, block_.longest_forced_step));
        }
        for (std::size_t i = 0; i < n_; ++i) {
            y_[i * lane_count + lane] = next_y_[i * lane_count + next_];
            k_[i * lane_count + lane] = static_cast<Real>(h * next_f_[i * lane_count + next_]);
        }
        ++next_;
        t_[lane] = static_cast<Real>(orbit.t);
        h_[lane] = static_cast<Real>(h);
        orbits_[lane] = &orbit;
        boarded_[lane] = clock_;
    }

    static std::size_t whole_groups(std::size_t lanes) {
        return (lanes + lane_group_of<Real> - 1) / lane_group_of<Real> * lane_group_of<Real>;
    }

    void alight(std::size_t lane) {
        Orbit& orbit = *orbits_[lane];
        for (std::size_t i = 0; i < n_; ++i)
            orbit.y[i] = variables.level(i, y_[i * lane_count + lane]);
        orbit.t = t_[lane];
        orbit.h = h_[lane];
        orbit.work += clock_ - boarded_[lane];
    }

    void move(std::size_t from, std::size_t to) {
        for (std::size_t row = 0; row < n_ * lane_count; row += lane_count) {
            y_[row + to] = y_[row + from];
            k_[row + to] = k_[row + from];
        }
        t_[to] = t_[from];
        h_[to] = h_[from];
        orbits_[to] = orbits_[from];
        boarded_[to] = boarded_[from];
    }

    void rates(const Rows& y, Rows& k, double stage) {
        if (block_.period > 0) {
            Block<Real> one_row = block_;
            one_row.size = 1;
            const std::array<const Real*, 2> terms{t_.data(), h_.data()};
            const std::array weights{1.0, stage};
            kernels.combine(one_row, machine_.time(), terms.data(), weights.data(), 2);
        }
        machine_.run(block_.width, y.data(), k.data(), h_.data());
    }

    /// One trial step in every lane. Returns the lanes whose orbits have halted.
    LaneMask advance(const Events& events) {
        clock_ += pair_.work;
        meter_.add(busy_ * pair_.work);
        block_.width = whole_groups(busy_);
        stiff_ ? stiff_->step(block_) : stepper_.step(y_, k_, y1_, k1_, error_);
        const Judgement judged = kernels.judge(block_);
        const LaneMask occupied = ~LaneMask{0} >> (lane_count - busy_);
        LaneMask halted = 0;
        const auto halt = [&](std::size_t lane, Halt why) {
            orbits_[lane]->halt = why;
            halted |= lane_bit(lane);
        };
        const LaneMask cut = cut_at_sections(events, judged.accepted & occupied);
        const auto moving = [&] { return judged.accepted & occupied & ~halted & ~cut; };
        BoundaryMonitor* const boundaries = field_.boundaries();
        Block<Real> levels = block_;
        if (variables.densities != 0 && (boundaries != nullptr || !events.regions.empty())) {
            kernels.logarithms(block_, variables.densities, levels_.data());
            levels.y1 = levels_.data();
        }
        if (boundaries != nullptr) {
            for_each_lane(boundaries->check(levels, moving()),
                          [&](std::size_t lane) { halt(lane, Halt::failed); });
        }
        for (std::size_t r = 0; r < events.regions.size(); ++r) {
            const Ellipsoid& region = events.regions[r];
            const LaneMask in = kernels.inside(levels, region.centre.size(), region.centre.data(),
                                               region.plain, region.matrix.data());
            for_each_lane(in & moving(), [&](std::size_t lane) {
                orbits_[lane]->mark = r;
                halt(lane, Halt::region);
            });
        }
        for (std::size_t s = 0; s < events.sections.size(); ++s) {
            const LaneMask across =
                block_.period > 0 ? judged.ends_period : crossed(events.sections[s]);
            for_each_lane(across & moving(), [&](std::size_t lane) {
                if (events.crossed(*orbits_[lane], s, step_of(lane))) halt(lane, Halt::section);
            });
        }
        for_each_lane(judged.escaped & moving(),
                      [&](std::size_t lane) { halt(lane, Halt::escaped); });
        for_each_lane(kernels.commit(block_) & occupied & ~halted,
                      [&](std::size_t lane) { halt(lane, Halt::collapsed); });
        for_each_lane(cut, [&](std::size_t lane) {
            for (std::size_t at = lane; at < n_ * lane_count; at += lane_count)
                k_[at] *= cut_steps_[lane] / h_[lane];
            h_[lane] = cut_steps_[lane];
        });
        return halted;
    }

    Real level_of(const Section& section) const {
        return static_cast<Real>(variables.value(section.variable, section.level));
    }

    LaneMask crossed(const Section& section) const {
        return kernels.crossed(block_, section.variable, level_of(section),
                               static_cast<Real>(section.sense));
    }

    /// Refuses the steps that are too long to interpolate a crossing, and notes their new lengths.
    LaneMask cut_at_sections(const Events& events, LaneMask accepted) {
        LaneMask cut = 0;
        if (pair_.order < 8 || block_.period > 0) return cut;
        for (const Section& section : events.sections) {
            for_each_lane(crossed(section) & accepted & ~cut, [&](std::size_t lane) {
                const std::size_t at = section.variable * lane_count + lane;
                const double share = Hermite{y_[at], k_[at], y1_[at], k1_[at]}.fraction_at(
                    level_of(section), near_step_end / 16);
                if (!(share > near_step_end && share < 1 - near_step_end)) return;
                const double beyond =
                    share < 1 - 4 * first_overshoot ? first_overshoot : near_step_end / 2;
                cut |= lane_bit(lane);
                cut_steps_[lane] = static_cast<Real>(share * (1 + beyond) * h_[lane]);
                ratio_[lane] = 2;
            });
        }
        return cut;
    }

    const Step& step_of(std::size_t lane) {
        step_.t = t_[lane];
        step_.h = h_[lane];
        step_.stiff = stiff_.has_value();
        step_.ends_period = block_.period > 0;
        const double per_time = 1 / step_.h;
        for (std::size_t i = 0, at = lane; i < n_; ++i, at += lane_count) {
            step_.y0[i] = variables.level(i, y_[at]);
            step_.y1[i] = variables.level(i, y1_[at]);
            step_.f0[i] = variables.rate(i, y_[at], k_[at] * per_time);
            step_.f1[i] = variables.rate(i, y1_[at], k1_[at] * per_time);
        }
        return step_;
    }

    Field& field_;
    Meter& meter_;
    std::size_t n_;
    LaneMachine<Real> machine_;
    Block<Real> block_;
    LaneStepper<Real> stepper_;
    std::optional<StiffLaneStepper<Real>> stiff_;
    Pair pair_;
    Rows levels_;  ///< of the trial states
    Rows y_, k_, y1_, k1_, error_, t_, h_, ratio_;
    std::vector<Real> floor_, relative_, high_, low_;
    std::array<Real, lane_count> cut_steps_{};
    std::span<Orbit* const> waiting_;
    Rows next_y_, next_f_;  ///< of the first of those, from lane `next_` on
    std::size_t next_ = 0;
    Step step_;
    std::array<Orbit*, lane_count> orbits_{};
    std::array<std::uint64_t, lane_count> boarded_{};
    std::size_t busy_ = 0;
    std::uint64_t clock_ = 0;
};

}  // namespace omegamap
