// Follows starts again in wide floating types, without the classifier's steppers or regions.
#pragma once

#include <optional>
#include <span>

#include "claims/search/wide/system.hpp"
#include "model/start_rules.hpp"
#include "outcome/classifier.hpp"
#include "outcome/description.hpp"
#include "outcome/embedding/embedding.hpp"

namespace omegamap {

/// The state of one of these starts, as a confirmer takes it.
std::vector<double> drawn_state(Classifier& classifier, std::span<const double> parameters,
                                const Starts& starts, std::size_t number);

/// At one parameter point. One object serves one thread.
class StartConfirmer {
public:
    /// The model must outlive this. The effort is in wide operations: for one start, and for all.
    /// `poll` is called often, and may throw.
    StartConfirmer(const Model& model, std::span<const double> parameters, double effort_each,
                   double effort_in_all, std::function<void()> poll = {});
    StartConfirmer(const StartConfirmer&) = delete;
    StartConfirmer& operator=(const StartConfirmer&) = delete;

    /// The attractor that a start reaches at two precisions, as measured there, if that is of the
    /// kind claimed. For a discretised system it is the claimed one itself, unless the coarse
    /// version speaks against it. `start` is [variable][value], in the model's own variables.
    std::optional<Attractor> attractor(std::span<const double> start, const Attractor& claimed);
    /// Whether the last start used up its effort.
    bool is_exhausted() const { return start_effort_left_ < 0; }
    /// Whether two such attractors of a system that is not discretised are surely different.
    bool are_distinct(const Attractor& a, const Attractor& b) const;

private:
    struct Result {
        std::optional<Attractor> attractor;
        bool has_parted = false;  ///< at every precision
    };

    Result follow(std::span<const double> start, const Attractor& claimed);
    bool holds_when_coarse(std::span<const double> start, const Attractor& claimed);

    const Model* model_;
    Description description_;
    Embedding embedding_;
    std::optional<CoarseSystem> coarse_;
    std::optional<StartRules> rules_;
    wide::System system_;
    double effort_each_, effort_left_, start_effort_left_ = 0, since_poll_ = 0;
};

}  // namespace omegamap
