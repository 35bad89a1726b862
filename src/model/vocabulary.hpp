// The terms that claims may use.
#pragma once

#include <array>
#include <string_view>

namespace omegamap {

enum class TermKind {
    equilibria,
    stable,
    unstable,
    star,
    stable_at,
    alone,
    mean,
    sigma1,
    without,
    // The rest are read from a portrait.
    invasion,
    permanent,
    bounded,
    persists,
    tends_to,
    globally_stable,
    attractors,
    always,
    sometimes,
    dies,
    limsup,
    liminf,
};

enum class TermArguments {
    none,
    expression,
    state,
    variable,
    variable_and_expression,
    variables,
    variables_and_anything,
    outcome,
};

struct TermForm {
    std::string_view name;
    TermKind kind;
    TermArguments arguments;
    bool is_condition;  ///< `without` is one if its last argument is
    std::string_view usage;
    /// A model may not take the name for its own. Where it may, its own meaning wins.
    bool is_reserved = false;
};

inline constexpr std::array<TermForm, 22> term_forms{{
    {"equilibria", TermKind::equilibria, TermArguments::none, false, "equilibria", true},
    {"stable", TermKind::stable, TermArguments::none, true, "stable", true},
    {"permanent", TermKind::permanent, TermArguments::none, true, "permanent", true},
    {"attractors", TermKind::attractors, TermArguments::none, false, "attractors", true},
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
    {"unstable", TermKind::unstable, TermArguments::none, true, "unstable"},
    {"bounded", TermKind::bounded, TermArguments::none, true, "bounded"},
    {"globally_stable", TermKind::globally_stable, TermArguments::none, true, "globally_stable"},
    {"persists", TermKind::persists, TermArguments::variable, true, "persists(variable)"},
    {"tends_to", TermKind::tends_to, TermArguments::state, true,
     "tends_to(a value for each variable)"},
    {"invasion", TermKind::invasion, TermArguments::variables, false, "invasion(variable, ...)"},
    {"without", TermKind::without, TermArguments::variables_and_anything, false,
     "without(variable, ..., value or condition)"},
}};

/// The form of a term that is written with brackets, or without; null if there is none.
constexpr const TermForm* term_form(std::string_view name, bool called) {
    for (const TermForm& form : term_forms) {
        if (form.name == name && (form.arguments != TermArguments::none) == called) return &form;
    }
    return nullptr;
}

/// How many of a term's `count` arguments are names of variables. They come first.
constexpr std::size_t leading_variables(TermArguments arguments, std::size_t count) {
    switch (arguments) {
        case TermArguments::variable:
        case TermArguments::variable_and_expression: return 1;
        case TermArguments::variables: return count;
        case TermArguments::variables_and_anything: return count - 1;
        default: return 0;
    }
}

}  // namespace omegamap
