#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "claims/doubt.hpp"
#include "expr/truth.hpp"
#include "model/model.hpp"
#include "outcome/classifier.hpp"

namespace omegamap {

/// How a claim fares at a point. The numbers are the codes stored in an atlas.
enum class Verdict : std::uint8_t { pending, agrees, violated, slack, outside, unknown };

std::string_view name(Verdict verdict);

/// Holds a model's compiled claims and one thread's work space: make one per thread.
class ClaimChecker {
public:
    /// The model must outlive the checker. Throws InputError if a claim makes no sense.
    explicit ClaimChecker(const Model& model, const Numerics& numerics = {});
    ~ClaimChecker();

    /// One verdict per claim, in the model's order. None if interrupted, which only a term with
    /// absent populations may be.
    std::vector<Verdict> verdicts(std::span<const double> parameters, const Portrait& portrait,
                                  const Interrupt& interrupt = {});
    /// For the last call of `verdicts`, per claim: whether `at`, `given` and the hypothesis all
    /// hold.
    const std::vector<Truth>& hypotheses() const;
    /// For the same point and portrait: why a claim's verdict is unknown, if it is.
    std::optional<Doubt> doubt(std::size_t claim, const Portrait& portrait);

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace omegamap
