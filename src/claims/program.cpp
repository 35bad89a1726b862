#include "claims/program.hpp"

#include <algorithm>
#include <set>

namespace omegamap {

void sort_out(std::vector<std::size_t>& indices) {
    std::sort(indices.begin(), indices.end());
    indices.erase(std::unique(indices.begin(), indices.end()), indices.end());
}

void Needs::include(const Needs& other) {
    portrait = portrait || other.portrait;
    quadrature = quadrature || other.quadrature;
    computed = computed || other.computed;
    terms = terms || other.terms;
}

std::vector<std::size_t> Program::leaves(std::size_t condition) const {
    std::vector<std::size_t> found;
    // A condition comes after its parts, so from the last one back each is met once.
    for (std::set<std::size_t> open{condition}; !open.empty();) {
        const std::size_t index = open.extract(std::prev(open.end())).value();
        if (conditions[index].kind >= Condition::Kind::comparison) found.push_back(index);
        open.insert(conditions[index].parts.begin(), conditions[index].parts.end());
    }
    sort_out(found);
    return found;
}

std::vector<std::size_t> Program::terms_of(std::size_t condition) const {
    std::set<std::size_t> open;
    const auto add_those_of = [&](std::size_t expression) {
        open.insert(expressions[expression].terms.begin(), expressions[expression].terms.end());
    };
    for (const std::size_t leaf : leaves(condition)) {
        if (conditions[leaf].kind == Condition::Kind::term) {
            open.insert(conditions[leaf].index);
        } else {
            add_those_of(conditions[leaf].index);
        }
    }
    std::vector<std::size_t> found;
    while (!open.empty()) {
        found.push_back(open.extract(std::prev(open.end())).value());
        add_those_of(terms[found.back()].arguments);
    }
    sort_out(found);
    return found;
}

}  // namespace omegamap
