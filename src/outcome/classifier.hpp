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

/// Starts number `first` to `first + count - 1` of a point. Each is a function of the seed, the
/// point's index and its own number alone.
struct Starts {
    std::size_t count = 1024;
    std::uint64_t seed = 1;
    std::uint64_t point = 0;
    std::size_t first = 0;
};

/// Asked every few milliseconds, on the classifying thread, whether to give up.
using Interrupt = std::function<bool()>;

/// Holds a model's compiled equations and one thread's work space: make one per thread. A
/// portrait depends on the arguments alone, never on earlier calls.
class Classifier {
public:
    virtual ~Classifier() = default;

    /// Empty only if interrupted. Trouble with a start makes it undecided and does not throw.
    virtual std::optional<Portrait> classify(std::span<const double> parameters,
                                             const Starts& starts,
                                             const Interrupt& interrupt = {}) = 0;

    /// The orbit of start number `starts.first` over [0, duration], with `samples` equal gaps;
    /// shorter if it blows up or the solver fails.
    virtual Trace trajectory(std::span<const double> parameters, const Starts& starts,
                             double duration, std::size_t samples) = 0;
};

/// The model must outlive the classifier.
std::unique_ptr<Classifier> make_classifier(const Model& model, const Numerics& numerics);

}  // namespace omegamap
