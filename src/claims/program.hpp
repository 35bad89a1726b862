// A model's claims, compiled: logic over comparisons, whose sides are tapes that read terms.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "claims/algebra/domain.hpp"
#include "expr/tape.hpp"
#include "model/model.hpp"
#include "model/vocabulary.hpp"
#include "omegamap/outcome.hpp"

namespace omegamap {

/// What the value of something rests on, through all the terms inside it.
struct Needs {
    bool portrait = false;
    bool quadrature = false;  ///< an integral over the period, whose error is only estimated
    bool computed = false;    ///< a term whose value is not a whole number
    bool terms = false;

    void include(const Needs& other);
};

/// The inputs of the tape are the variables, t, the terms and the parameters.
struct Expression {
    Tape tape;
    std::size_t results = 0;  ///< the first outputs; the others are the operands of `restrictions`
    std::vector<Restriction> restrictions;
    std::vector<std::size_t> terms;       ///< those that it reads
    std::vector<std::size_t> parameters;  ///< those that it reads, also through terms' arguments
    std::vector<std::size_t> cut_angles;  ///< those in which it may jump from pi to -pi
    bool reads_state = false;
    bool reads_time = false;  ///< also through a periodic alone(x)
    Needs needs;
};

struct Term {
    TermKind kind = TermKind::equilibria;
    std::optional<Outcome> outcome;
    std::size_t variable = 0;
    /// An expression, with one output for each. For `without`, the parameters that it reads.
    std::size_t arguments = 0;
    std::size_t rates = 0;   ///< of a state: an expression that is 0 at an equilibrium
    bool is_affine = false;  ///< its one argument is, in the state
    bool is_condition = false;
    std::size_t subsystem = 0;  ///< of `without` and `invasion`
    std::size_t inner = 0;      ///< of `without`: a condition or an expression of the subsystem
    Needs needs;
    std::string text;
};

struct Condition {
    enum class Kind { all, any, negation, comparison, term };

    Kind kind = Kind::all;
    std::vector<std::size_t> parts;  ///< conditions
    Op op = Op::less;                ///< less, less_equal or equal
    bool reversed = false;           ///< written with > or >=, the other way round
    /// A term, or an expression whose outputs are the two sides and their difference.
    std::size_t index = 0;
    Needs needs;
    std::string text;  ///< of a comparison or a term
};

/// A part that the claim leaves out is the conjunction of nothing.
struct CompiledClaim {
    std::size_t given = 0;
    std::size_t hypothesis = 0;
    std::size_t conclusion = 0;
    Needs needs;
};

struct Program;

/// A model with some populations absent, and what the claims ask of it.
struct CompiledSubsystem {
    std::uint64_t absent = 0;  ///< a bit for each variable
    std::shared_ptr<const Model> model;
    std::shared_ptr<const Program> program;
};

/// Its parts refer to one another by index.
struct Program {
    std::vector<Expression> expressions;
    std::vector<Term> terms;
    std::vector<Condition> conditions;
    std::vector<CompiledClaim> claims;
    std::vector<CompiledSubsystem> subsystems;
    std::size_t period = 0;  ///< an expression, which is 0 if the model has no period
    std::size_t sizes = 0;   ///< one with the size of each signed variable's start box, else 0

    /// The comparisons and terms that a condition is made of.
    std::vector<std::size_t> leaves(std::size_t condition) const;
    /// The terms that a condition reads, also through other terms, but not within subsystems.
    std::vector<std::size_t> terms_of(std::size_t condition) const;
};

/// Sorted, and each once.
void sort_out(std::vector<std::size_t>& indices);

/// Throws InputError if a claim makes no sense.
Program compile_claims(const Model& model);

}  // namespace omegamap
