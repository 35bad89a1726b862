// What `extends` would leave without effect: a parameter whose every use was replaced, and a
// replacement that misses its target by its letter case or its alphabet.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "model/reader/model_entries.hpp"

namespace omegamap {

/// Watches the entries as the files of one chain are laid over it, the base first.
class Inheritance {
public:
    /// `base` is about to get these parameters and definitions from a file that extends it.
    void note(const ModelEntries& base, const std::vector<Entry>& parameters,
              const std::vector<Entry>& definitions);
    /// Drops those parameters from the merged entries, and refuses those misspellings.
    void settle(ModelEntries& merged) const;

private:
    struct Misspelling {
        Entry entry;
        std::string meant;
    };

    std::set<std::string> once_used_;
    std::vector<Misspelling> misspellings_;  ///< unless the new name turns out to be used
};

}  // namespace omegamap
