// The terms that claims may use.
#pragma once

#include <array>
#include <string_view>

namespace omegamap {

enum class TermKind {
    equilibria,
    stable,
    star,
    stable_at,
    alone,
    mean,
    sigma1,
    // The rest are read from a portrait.
    permanent,
    attractors,
    always,
    sometimes,
    dies,
    limsup,
    liminf,
};

enum class TermArguments { none, expression, state, variable, variable_and_expression, outcome };

struct TermForm {
    std::string_view name;
    TermKind kind;
    TermArguments arguments;
    bool is_condition;
    std::string_view usage;
};

inline constexpr std::array<TermForm, 15> term_forms{{
    {"equilibria", TermKind::equilibria, TermArguments::none, false, "equilibria"},
    {"stable", TermKind::stable, TermArguments::none, true, "stable"},
    {"permanent", TermKind::permanent, TermArguments::none, true, "permanent"},
    {"attractors", TermKind::attractors, TermArguments::none, false, "attractors"},
    {"attractors", TermKind::attractors, TermArguments::outcome, false, "attractors(outcome)"},
    {"always", TermKind::always, TermArguments::outcome, true, "always(outcome)"},
    {"sometimes", TermKind::sometimes, TermArguments::outcome, true, "sometimes(outcome)"},
    {"star", TermKind::star, TermArguments::expression, false, "star(expression)"},
    {"mean", TermKind::mean, TermArguments::expression, false, "mean(expression)"},
    {"limsup", TermKind::limsup, TermArguments::expression, false, "limsup(expression)"},
    {"liminf", TermKind::liminf, TermArguments::expression, false, "liminf(expression)"},
    {"stable_at", TermKind::stable_at, TermArguments::state, true,
     "stable_at(a value for each variable)"},
    {"alone", TermKind::alone, TermArguments::variable, false, "alone(variable)"},
    {"dies", TermKind::dies, TermArguments::variable, true, "dies(variable)"},
    {"sigma1", TermKind::sigma1, TermArguments::variable_and_expression, false,
     "sigma1(variable, expression)"},
}};

/// The form of a term that is written with brackets, or without; null if there is none.
constexpr const TermForm* term_form(std::string_view name, bool called) {
    for (const TermForm& form : term_forms) {
        if (form.name == name && (form.arguments != TermArguments::none) == called) return &form;
    }
    return nullptr;
}

}  // namespace omegamap
