// Claims in three-valued logic, with the margins that a search climbs.
#pragma once

#include "claims/terms/terms.hpp"
#include "claims/verdict.hpp"

namespace omegamap {

struct Ruling {
    Truth truth = Truth::unknown;
    Margin margin = {};
};

struct Assessment {
    Ruling given;  ///< `at` included. If it fails, the others are not looked at.
    Ruling hypothesis;
    Ruling conclusion;
    Verdict verdict = Verdict::unknown;
};

/// Assesses claims at the point where its `terms` stand. One object serves one thread.
class Assessor {
public:
    /// The model must outlive this. Throws InputError if a claim makes no sense.
    explicit Assessor(const Model& assessed);
    Assessor(const Assessor&) = delete;
    Assessor& operator=(const Assessor&) = delete;

    const Model& model;
    const Program program;
    Terms terms;

    Ruling ruling(std::size_t condition);
    Assessment assess(std::size_t claim);
    /// The strongest evidence on which the claim is violated, if any is enough. A proof counts
    /// only if the portrait, where there is one, agrees with it.
    std::optional<Evidence> refutation(std::size_t claim, const Portrait* portrait);

private:
    struct Precedent {
        std::uint64_t round = 0;
        Ruling ruling;
    };

    /// Definitions share conditions, so within one call of `ruling` each is ruled on only once.
    Ruling part(std::size_t condition);
    Ruling afresh(const Condition& condition);
    Ruling comparison(const Condition& condition);
    Ruling junction(const Condition& condition);

    std::uint64_t round_ = 0;
    std::vector<Precedent> precedents_;  ///< by condition
};

}  // namespace omegamap
