#include "outcome/ode/classifier.hpp"

#include <map>

#include "flow/flush_to_zero.hpp"
#include "outcome/ode/census.hpp"

namespace omegamap {
namespace {

/// Compiled systems kept, one for each pattern of parameters that are 0. A survey has a few.
constexpr std::size_t kept_scenes = 16;

class OdeClassifier final : public Classifier {
public:
    OdeClassifier(const Model& model, const Numerics& numerics)
        : model_(model), numerics_(numerics), box_(model), forcing_(model) {}

    std::optional<Portrait> classify(std::span<const double> parameters, const Starts& starts,
                                     const Interrupt& interrupt) override {
        const FlushToZero flush;
        meter_.reset(interrupt);
        Scene* const scene = bind(parameters);
        if (scene == nullptr) return undefined_portrait(starts.count);
        try {
            return take_census(*scene, box_, starts, riders_);
        } catch (const Interrupted&) {
            return {};
        }
    }

    Trace trajectory(std::span<const double> parameters, const Starts& starts, double duration,
                     std::size_t samples) override {
        meter_.reset({});
        Trace trace;
        Scene* const scene = bind(parameters);
        if (scene == nullptr) return trace;
        const auto keep = [&](const State& y, double time) {
            const auto x = scene->plain(y);
            const State rates = scene->field().rates(y, time);
            trace.times.push_back(time);
            for (std::size_t i = 0; i < x.size(); ++i) {
                trace.states.push_back(x[i]);
                trace.velocities.push_back(scene->is_population(i) ? x[i] * rates[i] : rates[i]);
            }
        };
        const auto due = [&] {
            return duration * static_cast<double>(trace.times.size()) /
                   static_cast<double>(samples);
        };
        Rider rider;
        box_.draw(starts.seed, starts.point, starts.first, rider.y);
        keep(rider.y, 0);
        double elapsed = 0;
        const auto stepped = [&](const Step& step) {
            while (trace.times.size() <= samples && due() <= elapsed + step.h) {
                keep(scene->herd.orbit().within(step, (due() - elapsed) / step.h), due());
            }
            elapsed += step.h;
            return trace.times.size() <= samples;
        };
        const std::uint64_t work = explicit_step_work * (numerics_.max_steps + 2 * samples);
        scene->herd.follow(rider, {}, numerics_.tolerance, work, stepped);
        return trace;
    }

private:
    /// Null if the point has no start box or no period.
    Scene* bind(std::span<const double> parameters) {
        std::vector<bool> zero;
        for (const double value : parameters) zero.push_back(value == 0);
        if (scenes_.size() == kept_scenes && !scenes_.contains(zero)) scenes_.clear();
        auto& scene = scenes_[zero];
        if (!scene) scene = std::make_unique<Scene>(System(model_, zero), numerics_, meter_);
        const Forcing forcing = forcing_.at(parameters);
        if (scene->field().system().forced() && !std::isnormal(forcing.period)) return nullptr;
        if (!box_.bind(parameters)) return nullptr;
        scene->bind(parameters, forcing, box_.units());
        return scene.get();
    }

    const Model& model_;
    Numerics numerics_;
    Meter meter_;
    StartBox box_;
    ForcingProbe forcing_;
    std::map<std::vector<bool>, std::unique_ptr<Scene>> scenes_;
    std::vector<Rider> riders_;
};

}  // namespace

std::unique_ptr<Classifier> make_ode_classifier(const Model& model, const Numerics& numerics) {
    return std::make_unique<OdeClassifier>(model, numerics);
}

}  // namespace omegamap
