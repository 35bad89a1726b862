#include "claims/search/sharpen/parts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "expr/text/print.hpp"
#include "model/limits.hpp"

namespace omegamap {
namespace {

Tree denial_of(const Tree& condition) {
    if (condition.op == Op::logical_not) return condition.arguments.front();
    return {Op::logical_not, 0, "", {condition}, 0};
}

class ConjunctFinder {
public:
    explicit ConjunctFinder(const Model& model) : model_(&model) {}

    std::vector<Tree> conjuncts;

    void add(const Tree& tree, bool is_denied) {
        const auto definition =
            std::ranges::find(model_->definitions, tree.text, &Definition::name);
        if (tree.op == Op::name && definition != model_->definitions.end()) {
            // Definitions that each use the last one twice would double the work each time.
            if (opened_.emplace(tree.text, is_denied).second)
                add(definition->formula.tree, is_denied);
        } else if (tree.op == Op::logical_not) {
            add(tree.arguments.front(), !is_denied);
        } else if (tree.op == (is_denied ? Op::logical_or : Op::logical_and)) {
            for (const Tree& argument : tree.arguments) add(argument, is_denied);
        } else {
            Tree conjunct = is_denied ? denial_of(tree) : tree;
            if (texts_.insert(print_expression(conjunct)).second)
                conjuncts.push_back(std::move(conjunct));
        }
    }

private:
    const Model* model_;
    std::set<std::pair<std::string, bool>> opened_;
    std::set<std::string> texts_;
};

std::optional<Formula> conjunction_of(std::vector<Tree> conjuncts, const std::string& where) {
    if (conjuncts.empty()) return {};
    Tree all = std::move(conjuncts.front());
    for (std::size_t k = 1; k < conjuncts.size(); ++k) {
        Tree joined{Op::logical_and, 0, "", {}, 0};
        joined.arguments.push_back(std::move(all));
        joined.arguments.push_back(std::move(conjuncts[k]));
        all = std::move(joined);
    }
    return Formula{all, print_expression(all), where};
}

std::string id_without_part(const Model& model, std::size_t claim, std::size_t part) {
    const std::string id = fmt::format("{}-without-{}", model.claims[claim].id, part + 1);
    return id.size() <= max_name_bytes ? id
                                       : fmt::format("claim-{}-without-{}", claim + 1, part + 1);
}

}  // namespace

std::vector<HypothesisPart> hypothesis_parts(const Model& model, std::size_t claim) {
    const Claim& whole = model.claims[claim];
    if (!whole.hypothesis) return {};
    ConjunctFinder finder(model);
    finder.add(whole.hypothesis->tree, false);
    std::vector<HypothesisPart> parts;
    for (std::size_t k = 0; k < finder.conjuncts.size(); ++k) {
        const std::string text = print_expression(finder.conjuncts[k]);
        Claim weaker = whole;
        weaker.id = id_without_part(model, claim, k);
        weaker.source = fmt::format("{} without its condition {}", whole.id, text);
        weaker.both_ways = false;
        HypothesisPart part{text, weaker, weaker};
        std::vector<Tree> conjuncts = finder.conjuncts;
        conjuncts[k] = denial_of(conjuncts[k]);
        part.denied.hypothesis = conjunction_of(conjuncts, whole.hypothesis->where);
        conjuncts.erase(conjuncts.begin() + static_cast<std::ptrdiff_t>(k));
        part.dropped.hypothesis = conjunction_of(conjuncts, whole.hypothesis->where);
        parts.push_back(std::move(part));
    }
    return parts;
}

}  // namespace omegamap
