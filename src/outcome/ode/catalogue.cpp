#include "outcome/ode/catalogue.hpp"

#include <algorithm>

namespace omegamap {
namespace {

/// Two sightings are of one attractor if their periods and extents agree to this: far above their
/// errors, and below what tells apart the mirror cycles born at a pitchfork.
constexpr double same_attractor = 1e-5;
/// Crossings in a row that must lie in an aperiodic attractor's cloud, with and without shortcuts.
constexpr std::size_t cloud_streak = 32;
constexpr std::size_t long_cloud_streak = 256;
/// A bound on the error of Hermite interpolation, as a share of its departure from the chord, in
/// steps of the lanes and in the longer ones of a lone rider.
constexpr double interpolation_error = 0.05;
/// An error below this share of a patch's reach is within the margin that the patch was made with.
constexpr double negligible_error = 0.05;

}  // namespace

Catalogue::Catalogue(Scene& scene) : scene_(&scene) {
    watch_.crossed = [this](Rider& rider, std::size_t section, const Step& step) {
        return crossed(rider, section, step);
    };
}

std::size_t Catalogue::add(Attractor attractor) {
    attractors_.push_back(std::move(attractor));
    return attractors_.size() - 1;
}

std::size_t Catalogue::merge(Attractor attractor) {
    for (std::size_t k = 0; k < attractors_.size(); ++k) {
        Attractor& known = attractors_[k];
        if (known.outcome != attractor.outcome || known.motion != attractor.motion ||
            known.survivors != attractor.survivors)
            continue;
        for (std::size_t i = 0; i < known.min.size(); ++i) {
            known.min[i] = std::min(known.min[i], attractor.min[i]);
            known.log10_min[i] = std::min(known.log10_min[i], attractor.log10_min[i]);
            known.max[i] = std::max(known.max[i], attractor.max[i]);
            // A family has a mean or a period only if all its members share it.
            if (!(std::abs(known.mean[i] - attractor.mean[i]) <=
                  same_attractor * std::abs(known.mean[i])))
                known.mean[i] = Attractor::none;
        }
        if (!(std::abs(known.period / attractor.period - 1) <= same_attractor))
            known.period = Attractor::none;
        return k;
    }
    return add(std::move(attractor));
}

std::optional<std::size_t> Catalogue::find(const Attractor& attractor) const {
    for (std::size_t k = 0; k < attractors_.size(); ++k) {
        const Attractor& known = attractors_[k];
        if (known.motion != attractor.motion || known.survivors != attractor.survivors) continue;
        const double slack = known.motion == Motion::steady
                                 ? 100 * (known.error + attractor.error) + 1e-8
                                 : std::max({same_attractor, known.error, attractor.error}) * 3;
        bool same = known.motion == Motion::steady ||
                    std::abs(known.period / attractor.period - 1) <= slack;
        for (const std::size_t i : members(known.survivors)) {
            const double unit =
                std::max(known.max[i] - known.min[i],
                         scene_->is_population(i) ? known.max[i] : scene_->scale(i));
            const auto agree = [&](double a, double b) { return std::abs(a - b) <= slack * unit; };
            same = same && agree(known.min[i], attractor.min[i]) &&
                   agree(known.max[i], attractor.max[i]) && agree(known.mean[i], attractor.mean[i]);
        }
        if (same) return k;
    }
    return {};
}

void Catalogue::add_trap(std::size_t attractor, Region region) {
    watch_.regions.push_back(std::move(region));
    region_owners_.push_back(attractor);
}

void Catalogue::add_trap(std::size_t attractor, const Section& section, Gate gate) {
    auto& sections = watch_.sections;
    const auto index = static_cast<std::size_t>(
        std::find(sections.begin(), sections.end(), section) - sections.begin());
    if (index == sections.size()) sections.push_back(section);
    posts_.push_back({attractor, index, std::move(gate)});
}

void Catalogue::remove_rails() {
    // Riders refer to posts by number, so these stay in place, on no section.
    for (Post& post : posts_) {
        if (std::holds_alternative<Rail>(post.gate))
            post.section = std::numeric_limits<std::size_t>::max();
    }
}

std::size_t Catalogue::destination(const Rider& rider) const {
    return rider.halt == Halt::region ? region_owners_[rider.mark] : posts_[rider.mark].attractor;
}

bool Catalogue::by_rail(const Rider& rider) const {
    return rider.halt == Halt::section && std::holds_alternative<Rail>(posts_[rider.mark].gate);
}

bool Catalogue::admits(const Patch& patch, std::size_t section, const Step& step, double error) {
    if (error < negligible_error * patch.reach || step.y0.size() != scene_->size)
        return patch.contains(crossing_);
    for (std::size_t i = 0; i < scene_->size; ++i) {
        if (has(patch.free, i) && std::abs(crossing_[i] - patch.ellipsoid.centre[i]) >
                                      (patch.reach + error) * scene_->scale(i))
            return false;
    }
    return patch.contains(scene_->herd.orbit().crossing(step, watch_.sections[section]).y);
}

bool Catalogue::crossed(Rider& rider, std::size_t section, const Step& step) {
    scene_->interpolate_crossing(step, watch_.sections[section], crossing_);
    double error = 0;
    for (std::size_t i = 0; i < scene_->size && !scene_->forced(); ++i) {
        error = std::max(error, std::abs(step.f1[i] - step.f0[i]) / scene_->scale(i));
    }
    error *= interpolation_error * step.h / 8;

    for (std::size_t k = 0; k < posts_.size(); ++k) {
        if (posts_[k].section != section) continue;
        const Gate& gate = posts_[k].gate;
        bool caught = false;
        if (const auto* patch = std::get_if<Patch>(&gate)) {
            caught = admits(*patch, section, step, error);
        } else if (const auto* rail = std::get_if<Rail>(&gate)) {
            caught =
                rail->carries(*scene_, crossing_, error) ||
                (rail->carries(*scene_, crossing_, -error) && step.y0.size() == scene_->size &&
                 rail->carries(*scene_,
                               scene_->herd.orbit().crossing(step, watch_.sections[section]).y, 0));
        } else if (rider.streak == 0 || rider.mark == k) {
            rider.mark = k;
            rider.streak =
                std::get<Cloud>(gate).contains(*scene_, crossing_) ? rider.streak + 1 : 0;
            caught =
                rider.streak >= (scene_->numerics.shortcuts ? cloud_streak : long_cloud_streak);
        }
        if (caught) {
            rider.mark = k;
            return true;
        }
    }
    return false;
}

}  // namespace omegamap
