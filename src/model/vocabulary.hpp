// The terms that claims may use, as far as reading needs to know them.
#pragma once

#include <array>
#include <string_view>

namespace omegamap {

enum class TermArguments { none, expression, state, variable, variable_and_expression, outcome };

struct TermForm {
    std::string_view name;
    TermArguments arguments;
    bool is_condition;
    std::string_view usage;
};

inline constexpr std::array<TermForm, 15> term_forms{{
    {"equilibria", TermArguments::none, false, "equilibria"},
    {"stable", TermArguments::none, true, "stable"},
    {"permanent", TermArguments::none, true, "permanent"},
    {"attractors", TermArguments::none, false, "attractors"},
    {"attractors", TermArguments::outcome, false, "attractors(outcome)"},
    {"always", TermArguments::outcome, true, "always(outcome)"},
    {"sometimes", TermArguments::outcome, true, "sometimes(outcome)"},
    {"star", TermArguments::expression, false, "star(expression)"},
    {"mean", TermArguments::expression, false, "mean(expression)"},
    {"limsup", TermArguments::expression, false, "limsup(expression)"},
    {"liminf", TermArguments::expression, false, "liminf(expression)"},
    {"stable_at", TermArguments::state, true, "stable_at(a value for each variable)"},
    {"alone", TermArguments::variable, false, "alone(variable)"},
    {"dies", TermArguments::variable, true, "dies(variable)"},
    {"sigma1", TermArguments::variable_and_expression, false, "sigma1(variable, expression)"},
}};

/// The form of a term that is written with brackets, or without; null if there is none.
constexpr const TermForm* term_form(std::string_view name, bool called) {
    for (const TermForm& form : term_forms) {
        if (form.name == name && (form.arguments != TermArguments::none) == called) return &form;
    }
    return nullptr;
}

}  // namespace omegamap
