// The way into this layer: equations and parameter values in, a portrait out.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "model/model.hpp"
#include "model/numerics.hpp"
#include "outcome/portrait.hpp"

namespace omegamap {

/// Asked every few milliseconds, on the classifying thread, whether to give up.
using Interrupt = std::function<bool()>;

/// Starts that are given and not drawn: [start][variable].
using States = std::vector<std::vector<double>>;

/// The classification in hand, or the last if that was interrupted.
struct Interim {
    std::size_t decided = 0;
    /// After an interrupt. Its fates have not had their last checks.
    Portrait portrait;
};

/// Holds a model's compiled equations and one thread's work space: make one per thread. A
/// portrait depends on the arguments alone, never on earlier calls.
class Classifier {
public:
    /// The model must outlive the classifier. Throws InputError if its grid is too large.
    Classifier(const Model& model, const Numerics& numerics);
    ~Classifier();

    /// Empty only if interrupted. Trouble with a start makes it undecided and does not throw.
    std::optional<Portrait> classify(std::span<const double> parameters, const Starts& starts,
                                     const Interrupt& interrupt = {});
    /// The same with more starts, numbered after the drawn ones. Their populations must be
    /// positive, and the system must have one number for each variable.
    std::optional<Portrait> classify(std::span<const double> parameters, const Starts& starts,
                                     const States& given, const Interrupt& interrupt);

    /// An interrupt may read this.
    const Interim& interim() const;

    /// The orbit of start number `starts.first` over [0, duration], with `samples` equal gaps;
    /// shorter if it blows up or the solver fails.
    Trace trajectory(std::span<const double> parameters, const Starts& starts, double duration,
                     std::size_t samples);

private:
    class Engine;
    std::unique_ptr<Engine> engine_;
};

inline std::unique_ptr<Classifier> make_classifier(const Model& model, const Numerics& numerics) {
    return std::make_unique<Classifier>(model, numerics);
}

}  // namespace omegamap
