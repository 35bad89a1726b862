#include "model/reader/set_starts.hpp"

#include <algorithm>

#include "expr/text/parse.hpp"
#include "model/symbols.hpp"

namespace omegamap {
namespace {

/// A set population's box begins at this share of its size, as written boxes often do.
constexpr const char* lower_share = "1e-3";

/// Extends `path` by `next` and the starts that it uses. True once it ends in a circle.
bool closes_circle(const std::vector<std::vector<std::size_t>>& uses, std::size_t next,
                   std::vector<std::size_t>& path, std::vector<bool>& seen) {
    if (const auto first = std::ranges::find(path, next); first != path.end()) {
        path.erase(path.begin(), first);
        return true;
    }
    if (seen[next]) return false;
    seen[next] = true;
    path.push_back(next);
    for (const std::size_t used : uses[next]) {
        if (closes_circle(uses, used, path, seen)) return true;
    }
    path.pop_back();
    return false;
}

}  // namespace

const Formula& set_start(Variable& variable, Formula start) {
    const Tree size{Op::name, 0, start_size_name, {}, 0};
    const Tree share = parse_expression(variable.is_signed ? "-1" : lower_share);
    variable.from = {{Op::multiply, 0, "", {share, size}, 0}, start.text, start.where};
    variable.to = {size, start.text, start.where};
    return variable.start.emplace(std::move(start));
}

std::optional<Flaw> circle_of_starts(const Model& model) {
    const std::vector<Variable>& variables = model.variables;
    Symbols symbols(model);
    const std::vector<Node> inputs = symbols.variables();
    std::vector<std::vector<std::size_t>> uses(variables.size());
    std::vector<const Formula*> starts(variables.size());
    for (std::size_t i = 0; i < variables.size(); ++i) {
        const std::optional<Formula>& start = variables[i].start;
        if (!start) continue;
        starts[i] = &*start;
        const std::vector<Node> parts = symbols.graph.parts({symbols.lower(start->tree)});
        for (std::size_t j = 0; j < inputs.size(); ++j) {
            if (std::ranges::binary_search(parts, inputs[j])) uses[i].push_back(j);
        }
    }
    std::vector<std::size_t> path;
    std::vector<bool> seen(variables.size());
    for (std::size_t i = 0; i < variables.size(); ++i) {
        if (!closes_circle(uses, i, path, seen)) continue;
        std::string cause = "circular starts: ";
        for (const std::size_t k : path) cause += variables[k].name + " -> ";
        cause += variables[path.front()].name + "; give one of them a value or a box";
        return Flaw{starts[path.front()], cause};
    }
    return {};
}

}  // namespace omegamap
