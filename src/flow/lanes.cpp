#include "flow/lanes.hpp"

#include <algorithm>
#include <bit>

#include "flow/lane_stepper.hpp"

namespace omegamap {
namespace {

LaneMask lane_bit(std::size_t lane) { return LaneMask{1} << lane; }

template <class Visit>
void for_each_lane(LaneMask mask, Visit visit) {
    for (; mask != 0; mask &= mask - 1) visit(static_cast<std::size_t>(std::countr_zero(mask)));
}

}  // namespace

class Lanes::Engine {
public:
    Engine(Field& field, Meter& meter, const Pair& pair)
        : field_(field),
          meter_(meter),
          n_(field.size()),
          machine_(field.system().rates(), n_),
          stepper_(pair, kernels, block_,
                   [this](const Rows& y, Rows& k, double stage) { rates(y, k, stage); }),
          step_work_(pair.work),
          step_(n_) {
        for (Rows* state : {&y_, &k_, &y1_, &k1_, &error_}) state->resize(n_ * lane_count);
        for (Rows* row : {&t_, &h_, &ratio_}) row->resize(lane_count);
        for (State* limits : {&floor_, &relative_, &high_, &low_}) limits->resize(n_);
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
             std::uint64_t work) {
        prepare(tolerance, events.floor);
        auto waiting = orbits.begin();
        for (busy_ = 0; busy_ < lane_count && waiting != orbits.end();) board(busy_++, **waiting++);
        // No orbit's work runs out before this time.
        std::uint64_t first_deadline = clock_ + work;
        while (busy_ > 0) {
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
                if (waiting != orbits.end()) {
                    board(lane, **waiting++);
                } else {
                    move(--busy_, lane);
                }
            }
        }
    }

    const Kernels kernels = best_kernels();

private:
    void prepare(double tolerance, double lowest) {
        const System& system = field_.system();
        for (std::size_t i = 0; i < n_; ++i) {
            floor_[i] = tolerance * field_.floor(i);
            relative_[i] = tolerance * field_.relative(i);
            high_[i] = system.is_population(i) ? escape_logarithm : escape_size;
            low_[i] = system.is_population(i) ? lowest : -escape_size;
        }
        machine_.bind(field_);
        block_.period = field_.period();
        block_.longest_forced_step = field_.forcing().longest_step;
    }

    void board(std::size_t lane, Orbit& orbit) {
        State& f = step_.f0;
        field_.rates(orbit.y.data(), orbit.t, f.data());
        double h = orbit.h > 0 ? orbit.h : first_step(field_, orbit.y, f);
        if (const double left = block_.period - orbit.t; block_.period > 0) {
            h = left / std::ceil(left / std::min(h, block_.longest_forced_step));
        }
        for (std::size_t i = 0; i < n_; ++i) {
            y_[i * lane_count + lane] = orbit.y[i];
            k_[i * lane_count + lane] = h * f[i];
        }
        t_[lane] = orbit.t;
        h_[lane] = h;
        orbits_[lane] = &orbit;
        boarded_[lane] = clock_;
    }

    void alight(std::size_t lane) {
        Orbit& orbit = *orbits_[lane];
        for (std::size_t i = 0; i < n_; ++i) orbit.y[i] = y_[i * lane_count + lane];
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
            Block one_row = block_;
            one_row.size = 1;
            const std::array<const double*, 2> terms{t_.data(), h_.data()};
            const std::array weights{1.0, stage};
            kernels.combine(one_row, machine_.time(), terms.data(), weights.data(), 2);
        }
        machine_.run(block_.width, y.data(), k.data(), h_.data());
    }

    /// One trial step in every lane. Returns the lanes whose orbits have halted.
    LaneMask advance(const Events& events) {
        clock_ += step_work_;
        meter_.add(busy_ * step_work_);
        block_.width = (busy_ + lane_group - 1) / lane_group * lane_group;
        stepper_.step(y_, k_, y1_, k1_, error_);
        const Judgement judged = kernels.judge(block_);
        const LaneMask occupied = ~LaneMask{0} >> (lane_count - busy_);
        LaneMask halted = 0;
        const auto halt = [&](std::size_t lane, Halt why) {
            orbits_[lane]->halt = why;
            halted |= lane_bit(lane);
        };
        const auto moving = [&] { return judged.accepted & occupied & ~halted; };
        if (BoundaryMonitor* const boundaries = field_.boundaries()) {
            boundaries->check(block_.width, moving(), y1_.data(), t_.data(), h_.data());
        }
        for (std::size_t r = 0; r < events.regions.size(); ++r) {
            const Ellipsoid& region = events.regions[r];
            const LaneMask in = kernels.inside(block_, region.centre.size(), region.centre.data(),
                                               region.plain, region.matrix.data());
            for_each_lane(in & moving(), [&](std::size_t lane) {
                orbits_[lane]->mark = r;
                halt(lane, Halt::region);
            });
        }
        for (std::size_t s = 0; s < events.sections.size(); ++s) {
            const auto [variable, level, sense] = events.sections[s];
            const LaneMask across = block_.period > 0
                                        ? judged.ends_period
                                        : kernels.crossed(block_, variable, level, sense);
            for_each_lane(across & moving(), [&](std::size_t lane) {
                if (events.crossed(*orbits_[lane], s, step_of(lane))) halt(lane, Halt::section);
            });
        }
        for_each_lane(judged.escaped & moving(),
                      [&](std::size_t lane) { halt(lane, Halt::escaped); });
        for_each_lane(kernels.commit(block_) & occupied & ~halted,
                      [&](std::size_t lane) { halt(lane, Halt::collapsed); });
        return halted;
    }

    const Step& step_of(std::size_t lane) {
        step_.t = t_[lane];
        step_.h = h_[lane];
        step_.ends_period = block_.period > 0;
        const double per_time = 1 / step_.h;
        for (std::size_t i = 0, at = lane; i < n_; ++i, at += lane_count) {
            step_.y0[i] = y_[at];
            step_.y1[i] = y1_[at];
            step_.f0[i] = k_[at] * per_time;
            step_.f1[i] = k1_[at] * per_time;
        }
        return step_;
    }

    Field& field_;
    Meter& meter_;
    std::size_t n_;
    LaneMachine machine_;
    Block block_;
    LaneStepper stepper_;
    std::uint64_t step_work_;
    Rows y_, k_, y1_, k1_, error_, t_, h_, ratio_;
    State floor_, relative_, high_, low_;
    Step step_;
    std::array<Orbit*, lane_count> orbits_{};
    std::array<std::uint64_t, lane_count> boarded_{};
    std::size_t busy_ = 0;
    std::uint64_t clock_ = 0;
};

Lanes::Lanes(Field& field, Meter& meter, const Pair& pair)
    : engine_(std::make_unique<Engine>(field, meter, pair)) {}

Lanes::~Lanes() = default;

void Lanes::run(std::span<Orbit* const> orbits, const Events& events, double tolerance,
                std::uint64_t work) {
    engine_->run(orbits, events, tolerance, work);
}

const char* Lanes::instruction_set() const { return engine_->kernels.instruction_set; }

}  // namespace omegamap
