// Claims in three-valued logic, with the margins that a search climbs.
#pragma once

#include "claims/terms.hpp"
#include "claims/verdict.hpp"

namespace omegamap {

struct Finding {
    Truth truth = Truth::unknown;
    Margin margin = {};
};

struct Assessment {
    Finding given;  ///< `at` included. If it fails, the others are not looked at.
    Finding hypothesis;
    Finding conclusion;
    Verdict verdict = Verdict::unknown;
};

/// Examines claims at the point where its `terms` stand. One object serves one thread.
class Examiner {
public:
    /// The model must outlive this. Throws InputError if a claim makes no sense.
    explicit Examiner(const Model& examined);
    Examiner(const Examiner&) = delete;
    Examiner& operator=(const Examiner&) = delete;

    const Model& model;
    const Program program;
    Terms terms;

    Finding finding(std::size_t condition);
    Assessment assess(std::size_t claim);
    /// The strongest evidence on which the claim is violated, if any is enough. A proof counts
    /// only if the portrait, where there is one, agrees with it.
    std::optional<Evidence> refutation(std::size_t claim, const Portrait* portrait);

private:
    Finding comparison(const Condition& condition);
    Finding junction(const Condition& condition);
};

}  // namespace omegamap
