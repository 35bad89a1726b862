#include "model/reader/scope.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <span>

#include "expr/text/parse.hpp"
#include "expr/text/unicode.hpp"
#include "model/limits.hpp"
#include "model/reader/fields.hpp"
#include "model/text/keys.hpp"
#include "model/text/suggest.hpp"
#include "model/vocabulary.hpp"

namespace omegamap {
namespace {

void check_name(const Entry& entry) {
    const std::string& name = entry.key;
    bool well_formed = is_letter(character_at(name, 0).code);
    for (std::size_t offset = 0; offset < name.size();) {
        const Character next = character_at(name, offset);
        well_formed = well_formed && (is_letter(next.code) || is_digit(next.code));
        offset += next.size;
    }
    if (!well_formed) {
        const bool derivative = name.ends_with("/dt") || name.ends_with('\'');
        entry.key_place.fail(
            fmt::format("'{}' is not a name: {}", name,
                        derivative ? "the key of an equation is the variable alone"
                                   : "use letters, digits and '_', and start with a letter"));
    }
    if (name.size() > max_name_bytes) {
        entry.key_place.fail(
            fmt::format("the name is too long: the limit on names is {} bytes", max_name_bytes));
    }
    const TermForm* const term = term_form(name, false);
    const char* const meaning = name == "t"                                     ? "time"
                                : name == "pi" || name == "π"                   ? "a constant"
                                : spelt(standard_functions, name)               ? "a function"
                                : spelt(infix_operators, name) || name == "not" ? "an operator"
                                : term && term->is_reserved                     ? "a term of claims"
                                                                                : nullptr;
    if (meaning) {
        entry.key_place.fail(fmt::format("'{}' is {} already; choose another name", name, meaning));
    }
}

void collect_names(const Tree& tree, std::vector<const Tree*>& names) {
    if (tree.op == Op::name) names.push_back(&tree);
    const TermForm* const form = tree.op == Op::call ? term_form(tree.text, true) : nullptr;
    if (form && form->arguments == TermArguments::outcome) return;
    for (const Tree& argument : tree.arguments) collect_names(argument, names);
}

void expect_outcome(const Entry& entry, const Tree& tree) {
    const std::vector<std::string> outcomes{"extinction", "equilibrium", "limit_cycle",
                                            "persistence", "unbounded"};
    if (tree.op == Op::name && std::count(outcomes.begin(), outcomes.end(), tree.text) > 0) return;
    entry.inside(tree.offset).fail("expected an outcome" + suggest_or_list(tree.text, outcomes));
}

/// The names of the terms, each once.
std::vector<std::string> term_names() {
    std::vector<std::string> names;
    names.reserve(std::size(term_forms));
    for (const TermForm& form : term_forms) names.emplace_back(form.name);
    std::ranges::sort(names);
    names.erase(std::unique(names.begin(), names.end()), names.end());
    return names;
}

std::string list_of_terms() {
    return fmt::format("; the terms of claims are {}", fmt::join(term_names(), ", "));
}

[[noreturn]] void refuse_number_as_condition(const Entry& entry, const Tree& tree) {
    entry.inside(tree.offset).fail("expected a condition such as 'a > 0', but this is a number");
}

}  // namespace

Scope::Scope(const ModelEntries& merged) : merged_(&merged) {
    declare(merged.parameters, Symbol::Kind::parameter);
    declare(merged.equations, Symbol::Kind::variable);
    declare(merged.definitions, Symbol::Kind::definition);
    order_definitions();
}

void Scope::declare(const std::vector<Entry>& entries, Symbol::Kind kind) {
    for (std::size_t i = 0; i < entries.size(); ++i) {
        const Entry& entry = entries[i];
        check_name(entry);
        const auto [other, fresh] = symbols_.try_emplace(entry.key, Symbol{kind, &entry, i});
        if (fresh) continue;
        entry.key_place.fail(
            fmt::format("'{}' is a {} already, at {}", entry.key,
                        other->second.kind == Symbol::Kind::parameter ? "parameter" : "variable",
                        other->second.entry->key_place.where()));
    }
}

// Depth first, with a stack of its own: a chain of definitions may be longer than the call stack.
void Scope::order_definitions() {
    const std::vector<Entry>& entries = merged_->definitions;
    struct Visit {
        Tree tree;
        std::vector<const Tree*> names;
        std::size_t next = 0;
        bool open = false, done = false;
    };
    std::vector<Visit> visits(entries.size());
    std::vector<std::size_t> path;
    const auto enter = [&](std::size_t index) {
        visits[index].tree = tree_of(entries[index]);
        collect_names(visits[index].tree, visits[index].names);
        visits[index].open = true;
        path.push_back(index);
    };
    for (std::size_t first = 0; first < entries.size(); ++first) {
        if (!visits[first].done) enter(first);
        while (!path.empty()) {
            Visit& visit = visits[path.back()];
            const Entry& entry = entries[path.back()];
            if (visit.next == visit.names.size()) {
                symbols_[entry.key].summary = summarise(entry, visit.tree);
                definitions_.push_back(
                    {entry.key, {std::move(visit.tree), entry.text, entry.place.where()}});
                visit.done = true;
                path.pop_back();
                continue;
            }
            const Tree& name = *visit.names[visit.next++];
            const auto used = symbols_.find(name.text);
            if (used == symbols_.end() || used->second.kind != Symbol::Kind::definition) continue;
            const std::size_t index = used->second.index;
            if (!visits[index].open) enter(index);
            if (visits[index].done || &visits[path.back()] != &visit) continue;
            std::string circle;
            for (auto i = std::find(path.begin(), path.end(), index); i != path.end(); ++i) {
                circle += entries[*i].key + " -> ";
            }
            entry.inside(name.offset).fail("circular definition: " + circle + name.text);
        }
    }
}

Formula Scope::formula(const Entry& entry, Role role) {
    Tree tree = tree_of(entry);
    const Summary summary = summarise(entry, tree);
    const auto forbid = [&](const Use& use, std::string_view why) {
        if (use) entry.inside(use.offset).fail(fmt::format("this uses '{}', {}", use.name, why));
    };
    if (role == Role::condition) {
        forbid(summary.variable, "which varies; a claim may use it inside star, limsup or liminf");
        if (!summary.is_condition) refuse_number_as_condition(entry, tree);
    } else {
        forbid(summary.term, "which only claims may use");
    }
    if (role == Role::start || role == Role::domain) {
        forbid(summary.time, "but only parameters and variables may appear here");
    }
    if (role == Role::domain && !summary.is_condition) refuse_number_as_condition(entry, tree);
    if (role == Role::start) refuse_bare_sum(entry, tree);
    if (role == Role::constant) {
        refuse_bare_sum(entry, tree);
        forbid(summary.variable, "but only parameters may appear here");
        forbid(summary.time, "but only parameters may appear here");
    }
    return {std::move(tree), entry.text, entry.place.where()};
}

std::size_t Scope::variable(const Entry& entry) const {
    const auto found = symbols_.find(entry.key);
    if (found == symbols_.end() || found->second.kind != Symbol::Kind::variable) {
        entry.key_place.fail(fmt::format("'{}' is not a variable: it has no equation{}", entry.key,
                                         suggest_key(entry.key, variable_names())));
    }
    return found->second.index;
}

Scope::Summary Scope::summarise(const Entry& entry, const Tree& tree) const {
    if (tree.op == Op::name) return summarise_name(entry, tree);
    if (tree.op == Op::call) return summarise_call(entry, tree);
    Summary summary;
    summary.is_condition = tree.op >= Op::less;
    for (const Tree& argument : tree.arguments) {
        include(entry, argument, summary, tree.op >= Op::logical_and);
    }
    return summary;
}

void Scope::include(const Entry& entry, const Tree& part, Summary& whole, bool as_condition) const {
    const Summary summary = summarise(entry, part);
    if (as_condition && !summary.is_condition) refuse_number_as_condition(entry, part);
    if (!whole.variable) whole.variable = summary.variable;
    if (!whole.time) whole.time = summary.time;
    if (!whole.term) whole.term = summary.term;
    whole.size += summary.size;
    whole.depth = std::max(whole.depth, summary.depth + 1);
    check_expansion(entry, part, whole);
}

Scope::Summary Scope::summarise_name(const Entry& entry, const Tree& tree) const {
    const std::string& name = tree.text;
    const Use use{name, tree.offset};
    Summary summary;
    if (const auto found = symbols_.find(name); found != symbols_.end()) {
        if (found->second.kind == Symbol::Kind::variable) summary.variable = use;
        if (found->second.kind != Symbol::Kind::definition) return summary;
        summary = found->second.summary;
        summary.variable.offset = summary.time.offset = summary.term.offset = tree.offset;
        ++summary.depth;
        check_expansion(entry, tree, summary);
    } else if (name == "t") {
        if (!merged_->period) {
            entry.inside(tree.offset)
                .fail("'t' needs a period: put period = \"...\" at the top of the file");
        }
        summary.time = use;
    } else if (const TermForm* form = term_form(name, false)) {
        summary.is_condition = form->is_condition;
        summary.term = use;
    } else if (name != "pi") {
        refuse_name(entry, tree);
    }
    return summary;
}

Scope::Summary Scope::summarise_call(const Entry& entry, const Tree& tree) const {
    const TermForm* const form = term_form(tree.text, true);
    if (!form) refuse_function(entry, tree);
    const TermArguments kind = form->arguments;
    check_argument_count(entry, tree, *form);
    if (kind == TermArguments::variable_and_expression && !merged_->space) {
        entry.inside(tree.offset).fail(tree.text + " needs a model with [space]");
    }
    Summary summary;
    summary.is_condition = form->is_condition;
    const std::size_t variables = leading_variables(kind, tree.arguments.size());
    for (std::size_t k = 0; k < variables; ++k) {
        const Tree& name = tree.arguments[k];
        expect_variable(entry, name);
        if (std::ranges::count(std::span(tree.arguments).first(k), name.text, &Tree::text) > 0)
            entry.inside(name.offset).fail(fmt::format("'{}' is listed twice", name.text));
    }
    if (kind == TermArguments::outcome) {
        expect_outcome(entry, tree.arguments[0]);
    } else if (kind == TermArguments::variables_and_anything) {
        absent_ += variables;
        summary = summarise(entry, tree.arguments.back());
        absent_ -= variables;
        ++summary.size, ++summary.depth;
        check_expansion(entry, tree, summary);
        if (summary.variable) {
            entry.inside(summary.variable.offset)
                .fail(fmt::format("without ends in a value or a condition, such as star({0}) or "
                                  "persists({0}), but '{0}' varies",
                                  summary.variable.name));
        }
    } else {
        for (const Tree& argument : tree.arguments) include(entry, argument, summary, false);
    }
    summary.term = {tree.text, tree.offset};
    if (kind != TermArguments::state) summary.variable = {};
    if (form->kind == TermKind::tends_to && summary.variable) {
        entry.inside(summary.variable.offset)
            .fail(fmt::format("tends_to takes values, such as star({0}) or alone({0}), but '{0}' "
                              "varies",
                              summary.variable.name));
    }
    return summary;
}

void Scope::check_argument_count(const Entry& entry, const Tree& tree, const TermForm& form) const {
    const std::size_t given = tree.arguments.size(), all = merged_->equations.size();
    std::size_t count = 1;
    bool may_be_more = false;
    switch (form.arguments) {
        case TermArguments::state: count = given + absent_ == all ? given : all; break;
        case TermArguments::variables_and_anything: may_be_more = true; [[fallthrough]];
        case TermArguments::variable_and_expression: count = 2; break;
        case TermArguments::variables: may_be_more = true; break;
        default: break;
    }
    if (given == count || (given > count && may_be_more)) return;
    entry.inside(tree.offset)
        .fail(fmt::format("{} takes {}{} argument{}, not {}: {}", tree.text,
                          may_be_more ? "at least " : "", count, count == 1 ? "" : "s", given,
                          form.usage));
}

void Scope::check_expansion(const Entry& entry, const Tree& tree, const Summary& summary) {
    if (summary.size <= max_expanded_size && summary.depth <= max_tree_depth) return;
    const bool large = summary.size > max_expanded_size;
    entry.inside(tree.offset)
        .fail(fmt::format("with its definitions written out this is too {}: the limit on the {} "
                          "of expanded definitions is {}",
                          large ? "large" : "deep", large ? "size" : "depth",
                          large ? max_expanded_size : max_tree_depth));
}

void Scope::expect_variable(const Entry& entry, const Tree& tree) const {
    const auto variables = variable_names();
    if (tree.op == Op::name && std::count(variables.begin(), variables.end(), tree.text) > 0) {
        return;
    }
    entry.inside(tree.offset).fail("expected a variable" + suggest_or_list(tree.text, variables));
}

void Scope::refuse_name(const Entry& entry, const Tree& tree) const {
    const Place place = entry.inside(tree.offset);
    if (const TermForm* form = term_form(tree.text, true)) {
        place.fail(fmt::format("{} needs an argument: {}", tree.text, form->usage));
    }
    std::vector<std::string> known{"pi"};
    if (merged_->period) known.emplace_back("t");
    for (const auto& [name, symbol] : symbols_) known.push_back(name);
    std::string advice = suggest_product(tree.text, known);
    for (const std::string& term : term_names()) known.push_back(term);
    if (advice.empty() && tree.text == "e") advice = "; for the exponential, write exp(...)";
    if (advice.empty()) advice = suggest_nearest(tree.text, known);
    if (advice.empty()) {
        advice = "; declare it in [parameters] or [definitions]";
        if (std::ranges::count(claim_keys, entry.key) > 0) advice += list_of_terms();
    }
    place.fail(fmt::format("unknown name '{}'{}", tree.text, advice));
}

void Scope::refuse_function(const Entry& entry, const Tree& tree) const {
    const Place place = entry.inside(tree.offset);
    if (term_form(tree.text, false) && !symbols_.contains(tree.text))
        place.fail(tree.text + " takes no arguments");
    const bool of_time = tree.arguments.size() == 1 && tree.arguments[0].text == "t";
    if (of_time && symbols_.contains(tree.text)) {
        place.fail(fmt::format("'{0}' is not a function; write {0} for {0}(t)", tree.text));
    }
    std::vector<std::string> known{"pi", "t"};
    for (const auto& [name, symbol] : symbols_) known.push_back(name);
    const std::string product = suggest_product(tree.text, known);
    std::vector<std::string> functions;
    functions.reserve(standard_functions.size());
    for (const Spelling& function : standard_functions) functions.emplace_back(function.text);
    if (!product.empty())
        place.fail(fmt::format("'{}' is not a function{}*(...)", tree.text, product));
    const std::string choices =
        fmt::format("; the choices are {}{}", fmt::join(functions, ", "), list_of_terms());
    for (const std::string& term : term_names()) functions.push_back(term);
    const std::string nearest = suggest_nearest(tree.text, functions);
    place.fail(
        fmt::format("unknown function '{}'{}", tree.text, nearest.empty() ? choices : nearest));
}

std::vector<std::string> Scope::variable_names() const {
    std::vector<std::string> result;
    result.reserve(merged_->equations.size());
    for (const Entry& equation : merged_->equations) result.push_back(equation.key);
    return result;
}

}  // namespace omegamap
