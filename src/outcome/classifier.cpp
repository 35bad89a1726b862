// A point is classified the fast way first, and again with a further precaution each time that it
// shows the need for one.
#include "outcome/classifier.hpp"

#include <bit>
#include <map>
#include <numeric>

#include "flow/coefficients.hpp"
#include "flow/flush_to_zero.hpp"
#include "outcome/boundary/sides.hpp"
#include "outcome/embedding/embedding.hpp"
#include "outcome/space/system.hpp"

namespace omegamap {
namespace {

/// Compiled systems kept, one for each pattern of parameters that are 0, of small coefficients and
/// of protected boundaries. A survey has a few.
constexpr std::size_t kept_systems = 16;
/// Errors in a signed variable are measured against its start box. If all its attractors lie within
/// this share of that, they are measured against a few times their size instead. A size below the
/// second share is the rounding of 0.
constexpr double small_magnitude = 1.0 / 256, zero_magnitude = 1e-9;
constexpr double unit_per_magnitude = 4;
constexpr int most_rescalings = 2;

/// The one place where the kind of dynamics is chosen.
std::unique_ptr<DynamicalSystem> make_system(const Model& model, Equations equations,
                                             const Numerics& numerics, Meter& meter) {
    if (model.space) return std::make_unique<DiffusionSystem>(model, equations, numerics, meter);
    return std::make_unique<OdeSystem>(std::move(equations), numerics, meter);
}

/// True if it has changed the units.
bool rescale(const DynamicalSystem& system, const std::vector<double>& magnitudes,
             std::vector<double>& units) {
    bool changed = false;
    for (std::size_t i = 0; i < system.size; ++i) {
        const double share = magnitudes[i] / units[i];
        if (system.is_population(i) || share > small_magnitude || share < zero_magnitude) continue;
        units[i] = unit_per_magnitude * magnitudes[i];
        changed = true;
    }
    return changed;
}

}  // namespace

class Classifier::Engine {
public:
    Engine(const Model& model, const Numerics& numerics)
        : embedding(model),
          model_(embedding.model()),
          numerics_(numerics),
          box_(model),
          forcing_probe_(model),
          coefficients_(Equations(model_)) {}

    Meter meter;
    Interim interim;
    Embedding embedding;

    Portrait portrait(std::span<const double> parameters, const Starts& starts,
                      const States& given) {
        if (!move_to(parameters)) return undecided_portrait(starts.count, Cause::undefined);
        StartList list = list_of(starts, given);
        list.interim = &interim;
        Portrait portrait = undecided_portrait(starts.count, Cause::step_errors);
        int rescalings = 0;
        bool is_raised = false;
        with_precautions([&](DynamicalSystem& plain) {
            CensusResult found;
            interim.decided = 0;
            if (precautions_.boundaries == 0) {
                found = take_census(plain, list, orbits_);
            } else {
                DynamicalSystem& extended = system_with(precautions_.boundaries);
                Sides sides(plain, extended, precautions_, list);
                for (std::size_t k = 0; k < sides.size(); ++k)
                    sides.add(k, take_census(extended, sides.enter(k), orbits_));
                found = sides.result();
            }
            if (rescalings++ < most_rescalings &&
                rescale(plain, found.magnitudes, precautions_.units))
                return false;
            if (!is_raised && (is_raised = embedding.raise_restoring_rate(found.portrait)))
                return false;
            portrait = std::move(found.portrait);
            return true;
        });
        portrait.totals = totals_of(system_with(0), list);
        embedding.project(portrait);
        for (Attractor& attractor : portrait.attractors) box_.restore_zeros(attractor.start);
        return portrait;
    }

    Trace trajectory(std::span<const double> parameters, const Starts& starts, double duration,
                     std::size_t samples) {
        Trace trace;
        if (!move_to(parameters)) return trace;
        precautions_.check_every_step = true;
        const StartList list = list_of({1, starts.seed, starts.point, starts.first}, {});
        with_precautions([&](DynamicalSystem& plain) {
            DynamicalSystem& system = system_with(precautions_.boundaries);
            State y;
            if (precautions_.boundaries == 0) {
                list.draw(starts.first, y);
            } else {
                Sides(plain, system, precautions_, list).enter(0).draw(starts.first, y);
            }
            trace = system.trajectory(std::move(y), duration, samples);
            drop_distances(trace, system.size, plain.size);
            embedding.project(trace);
            return true;
        });
        if (!trace.times.empty() && trace.times.front() == 0) {
            box_.restore_zeros({trace.states.data(), trace.states.size() / trace.times.size()});
        }
        return trace;
    }

private:
    /// Tries until that returns true, or no precaution would help.
    void with_precautions(const std::function<bool(DynamicalSystem&)>& attempt) {
        Mask& boundaries = precautions_.boundaries;
        Mask latest = 0;
        while (model_.variables.size() + std::popcount(boundaries) <= max_variables) {
            try {
                system_with(0).bind(embedding.parameters(), forcing_, precautions_);
                if (attempt(system_with(0))) return;
            } catch (const NearBoundary& near) {
                boundaries |= latest = bit(members(~boundaries).at(near.boundary));
            } catch (const Unprotectable&) {
                if (!has(boundaries, std::countr_zero(latest))) return;
                boundaries &= ~latest;
                precautions_.unprotectable |= latest;
            } catch (const HiddenPeak&) {
                precautions_.check_every_step = true;
            } catch (const ErrorsDecide&) {
                return;
            }
        }
    }

    /// The last of the starts are the given ones.
    StartList list_of(const Starts& starts, const States& given) {
        const auto draw = [this, starts, given, &system = system_with(0)](std::size_t number,
                                                                          State& y) {
            const std::size_t first_given = starts.first + starts.count - given.size();
            if (number < first_given || number >= first_given + given.size()) {
                system.draw(box_, starts, number, y);
            } else {
                y = given[number - first_given];
                for (std::size_t i = 0; i < y.size(); ++i) {
                    if (!model_.variables[i].is_signed) y[i] = std::log(y[i]);
                }
            }
            embedding.embed(y);
        };
        StartList list{starts, std::vector<std::size_t>(starts.count), draw};
        std::iota(list.numbers.begin(), list.numbers.end(), starts.first);
        return list;
    }

    /// False if the model has no meaning there.
    bool move_to(std::span<const double> own_parameters) {
        if (!box_.bind(own_parameters) || !embedding.bind(own_parameters, box_)) return false;
        const std::vector<double>& parameters = embedding.parameters();
        zero_.clear();
        for (const double value : parameters) zero_.push_back(value == 0);
        small_ = coefficients_.at(parameters);
        if (systems_.size() > kept_systems) systems_.clear();
        forcing_ = forcing_probe_.at(own_parameters);
        DynamicalSystem& system = system_with(0);
        if (system.field().system().forced() && !std::isnormal(forcing_.period)) return false;
        precautions_ = {embedding.units(box_.units())};
        return system.bind(parameters, forcing_, precautions_);
    }

    DynamicalSystem& system_with(Mask boundaries) {
        auto& system = systems_[{zero_, small_, boundaries}];
        if (system) return *system;
        if (boundaries != 0) return *(system = system_with(0).with_distances(boundaries));
        Equations equations(model_, zero_);
        equations.find_boundaries(small_);
        embedding.drop_own_boundaries(equations);
        return *(system = make_system(model_, std::move(equations), numerics_, meter));
    }

    const Model& model_;  ///< the embedded one
    Numerics numerics_;
    StartBox box_;
    ForcingProbe forcing_probe_;
    SmallCoefficients coefficients_;
    std::map<std::tuple<std::vector<bool>, std::vector<bool>, Mask>,
             std::unique_ptr<DynamicalSystem>>
        systems_;
    std::vector<Orbit> orbits_;
    // Of the current point.
    std::vector<bool> zero_, small_;
    Forcing forcing_;
    Precautions precautions_;
};

Classifier::Classifier(const Model& model, const Numerics& numerics)
    : engine_(std::make_unique<Engine>(model, numerics)) {
    check_grid_size(model);
}

Classifier::~Classifier() = default;

const Interim& Classifier::interim() const { return engine_->interim; }

std::optional<Portrait> Classifier::classify(std::span<const double> parameters,
                                             const Starts& starts, const Interrupt& interrupt) {
    return classify(parameters, starts, {}, interrupt);
}

std::optional<Portrait> Classifier::classify(std::span<const double> parameters,
                                             const Starts& starts, const States& given,
                                             const Interrupt& interrupt) {
    Starts all = starts;
    all.count += given.size();
    const FlushToZero flush;
    engine_->meter.reset(interrupt);
    engine_->interim = {};
    try {
        Portrait portrait = engine_->portrait(parameters, all, given);
        portrait.steps = engine_->meter.work();
        return portrait;
    } catch (const Interrupted&) {
        Portrait& known = engine_->interim.portrait;
        if (known.fates.empty()) known = undecided_portrait(all.count, Cause::slow);
        engine_->embedding.project(known);
        known.steps = engine_->meter.work();
        return {};
    }
}

Trace Classifier::trajectory(std::span<const double> parameters, const Starts& starts,
                             double duration, std::size_t samples) {
    engine_->meter.reset({});
    return engine_->trajectory(parameters, starts, duration, samples);
}

}  // namespace omegamap
