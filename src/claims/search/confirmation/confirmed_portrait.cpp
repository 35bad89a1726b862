#include "claims/search/confirmation/confirmed_portrait.hpp"

#include <algorithm>

#include "outcome/description.hpp"

namespace omegamap {
namespace {

/// Starts that are tried for one attractor: the first may be too near the edge of the basin.
constexpr std::size_t starts_tried = 2;
/// A start of a discretised system takes seconds, so these many stand for all: one of each kind.
constexpr std::size_t representative_starts = 4;

class Confirmation {
public:
    Confirmation(Assessor& assessor, std::size_t claim, const Portrait& claimed,
                 const StartStates& starts, StartConfirmer& confirmer)
        : assessor_(assessor),
          claim_(claim),
          claimed_(claimed),
          starts_(starts),
          confirmer_(confirmer),
          is_discretised_(Description(assessor.model).is_discretised()),
          measured_(claimed.attractors.size()),
          upheld_(claimed.fates.size()) {}

    Portrait run() {
        std::vector<bool> kept(measured_.size(), true);
        if (evidence(kept) == Evidence::sampled) return whole();
        // Each failure may make another attractor needed.
        while (evidence(kept) >= Evidence::confirmed) {
            const std::vector<bool> needed = fewest(kept);
            std::size_t k = 0;
            while (k < kept.size() && (!needed[k] || confirm(k))) ++k;
            if (k == kept.size()) break;
            kept[k] = false;
        }
        return upheld();
    }

private:
    std::optional<Evidence> evidence(const std::vector<bool>& kept) {
        Portrait part = claimed_;
        for (std::int32_t& fate : part.fates) {
            if (fate >= 0 && !kept[static_cast<std::size_t>(fate)]) fate = -1;
        }
        for (std::size_t k = 0; k < kept.size(); ++k) {
            if (!kept[k]) part.attractors[k].count = 0;
        }
        part.arrange();
        const auto result = assessor_.refutation(claim_, &part);
        assessor_.terms.rest_on(nullptr, Evidence::sampled);
        return result;
    }

    std::vector<bool> fewest(std::vector<bool> kept) {
        for (std::size_t k = kept.size(); k-- > 0;) {
            if (!kept[k] || measured_[k]) continue;
            kept[k] = false;
            kept[k] = evidence(kept) < Evidence::confirmed;
        }
        return kept;
    }

    /// Whether a start reaches its own attractor, and one that no other attractor's starts reach.
    bool follow(std::size_t start) {
        const auto k = static_cast<std::size_t>(claimed_.fates[start]);
        std::optional<Attractor> found =
            confirmer_.attractor(starts_(start), claimed_.attractors[k]);
        if (!found) return false;
        for (std::size_t other = 0; other < measured_.size() && !is_discretised_; ++other) {
            const std::optional<Attractor>& known = measured_[other];
            if (known && confirmer_.are_distinct(*found, *known) == (other == k)) return false;
        }
        found->first_start = start;
        if (!measured_[k]) measured_[k] = std::move(found);
        return upheld_[start] = true;
    }

    bool confirm(std::size_t attractor) {
        std::size_t tried = 0;
        for (std::size_t start = 0; start < upheld_.size() && !measured_[attractor]; ++start) {
            if (claimed_.fates[start] != static_cast<std::int32_t>(attractor)) continue;
            if (follow(start) || confirmer_.is_exhausted() || ++tried == starts_tried) break;
        }
        return measured_[attractor].has_value();
    }

    Portrait whole() {
        for (std::size_t start = 0; start < upheld_.size(); ++start) {
            if (claimed_.fates[start] < 0) continue;
            const bool is_new = !measured_[static_cast<std::size_t>(claimed_.fates[start])];
            if (is_discretised_ && !is_new && start >= representative_starts) {
                upheld_[start] = true;
            } else if (!follow(start)) {
                break;
            }
        }
        return upheld();
    }

    Portrait upheld() const {
        Portrait result = claimed_;
        for (std::size_t k = 0; k < measured_.size(); ++k) {
            result.attractors[k] = measured_[k].value_or(Attractor{});
            result.attractors[k].count = 0;
        }
        for (std::size_t start = 0; start < upheld_.size(); ++start) {
            std::int32_t& fate = result.fates[start];
            if (upheld_[start]) ++result.attractors[static_cast<std::size_t>(fate)].count;
            if (!upheld_[start]) fate = -1;
        }
        result.arrange();
        return result;
    }

    Assessor& assessor_;
    std::size_t claim_;
    const Portrait& claimed_;
    const StartStates& starts_;
    StartConfirmer& confirmer_;
    bool is_discretised_;
    std::vector<std::optional<Attractor>> measured_;  ///< by attractor
    std::vector<bool> upheld_;                        ///< by start
};

}  // namespace

Portrait confirmed_portrait(Assessor& assessor, std::size_t claim, const Portrait& claimed,
                            const StartStates& starts, StartConfirmer& confirmer) {
    return Confirmation(assessor, claim, claimed, starts, confirmer).run();
}

}  // namespace omegamap
