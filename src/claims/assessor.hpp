// Claims in three-valued logic, with the margins that a search climbs.
#pragma once

#include "claims/terms/terms.hpp"
#include "claims/verdict.hpp"

namespace omegamap {

struct ConditionValue {
    Truth truth = Truth::unknown;
    Margin margin = {};
    /// It rests on `<=` holding where the sides agree within their errors, or on a limit being 0
    /// within them. Just past a threshold that would be wrong, so it refutes nothing.
    bool rests_on_agreement = false;
};

struct Assessment {
    ConditionValue given;  ///< `at` included. If it fails, the others are not looked at.
    ConditionValue hypothesis;
    ConditionValue conclusion;
    Verdict verdict = Verdict::unknown;
};

/// Assesses claims at the point where its `terms` stand. One object serves one thread.
class Assessor {
public:
    /// The model must outlive this. Throws InputError if a claim makes no sense.
    explicit Assessor(const Model& assessed);
    Assessor(const Model& assessed, Program compiled);
    Assessor(const Assessor&) = delete;
    Assessor& operator=(const Assessor&) = delete;

    const Model& model;
    const Program program;
    Terms terms;

    ConditionValue evaluate(std::size_t condition);
    Assessment assess(std::size_t claim);
    /// The strongest evidence on which the claim is violated, if any is enough. A proof counts
    /// only if the portrait, where there is one, agrees with it.
    std::optional<Evidence> refutation(std::size_t claim, const Portrait* portrait);
    /// Why a claim's verdict, a condition or an expression is unknown; empty if it is not.
    std::optional<Doubt> doubt(std::size_t claim);
    std::optional<Doubt> doubt_of_condition(std::size_t condition);
    std::optional<Doubt> doubt_of_expression(std::size_t expression);

private:
    struct CachedValue {
        std::uint64_t round = 0;
        ConditionValue value;
    };

    /// Definitions share conditions, so within one call of `evaluate` each is computed only once.
    ConditionValue part(std::size_t condition);
    ConditionValue compute(const Condition& condition);
    ConditionValue comparison(const Condition& condition);
    ConditionValue junction(const Condition& condition);

    std::uint64_t round_ = 0;
    std::vector<CachedValue> cache_;  ///< by condition
};

}  // namespace omegamap
