// From the starts that were followed to the few that a reader needs.
#pragma once

#include "claims/search/claim_tester.hpp"

namespace omegamap {

/// The suspect with as few and as round `states` as still refute the claim, chosen from its drawn
/// starts and the `extra` ones. Nothing if no list of starts does, as when the refutation rests on
/// no start having done otherwise. It moves the tester to the suspect's parameters.
std::optional<Witness> with_named_starts(ClaimTester& tester, std::size_t claim,
                                         const Witness& suspect, const States& extra = {});

/// The states with the variables that the model sets fitted to the tester's point, if all are then
/// in its region.
std::optional<States> fitted_starts(ClaimTester& tester, States states);

}  // namespace omegamap
