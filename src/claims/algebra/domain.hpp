// Where expressions, as they were written, have a value and a derivative.
//
// A graph rewrites 0*a and 0/b to 0 and a^0 to 1, elimination cancels terms, and intervals take a
// divisor that ends at 0 not to reach it. Each is right only where the written expression has a
// value, so whatever is proved with them also needs the operands that are collected here.
#pragma once

#include <functional>
#include <set>
#include <span>
#include <vector>

#include "expr/interval.hpp"
#include "model/symbols.hpp"

namespace omegamap {

/// What is proved of a function on a set. Each implies those before it.
enum class Regularity : std::uint8_t {
    unknown,
    defined,
    lipschitz,  ///< locally: solutions are then unique, and there is neither a pole nor a jump
    smooth,     ///< continuously differentiable
};

/// An operation that lacks a value or a derivative for some operands. `Op::name` stands for a term
/// of a claim, which may have no value either.
struct Restriction {
    Op op = Op::name;
    std::size_t a = 0, b = 0;  ///< the operands, as outputs of a tape
};

/// Lowers trees as `Symbols::lower` does, and notes their restrictions.
class RestrictedLowering {
public:
    /// Both must outlive this.
    RestrictedLowering(const Model& model, Symbols& symbols,
                       std::function<Node(const Tree&)> other = {});

    Node lower(const Tree& tree);
    /// The restrictions so far. Their operands are appended to `outputs`.
    std::vector<Restriction> restrictions(std::vector<Node>& outputs) const;

private:
    Node leaf(const Tree& tree);

    const Model* model_;
    Symbols* symbols_;
    std::function<Node(const Tree&)> other_;
    std::set<std::string> visited_;
    std::set<std::tuple<Op, Node, Node>> found_;
};

/// Whether each operation has a value for all operands within the intervals that `output` gives.
bool all_defined(std::span<const Restriction> restrictions,
                 const std::function<Interval(std::size_t)>& output);

/// The regularity of a model's equations in its variables. One object serves one thread.
class Domain {
public:
    explicit Domain(const Model& model);
    Domain(const Domain&) = delete;
    Domain& operator=(const Domain&) = delete;

    void bind(std::span<const double> parameters);
    /// Of the parts that use parameters only.
    bool has_constants() const;
    /// Round a box, which may touch the boundary: there it speaks of the side within the orthant.
    Regularity near(const Box& box, const Interval& time = whole_line);
    /// Wherever every population is positive, at each of these times.
    Regularity in_orthant(const Interval& time = whole_line);

private:
    Regularity on(const Box& box, const Interval& time, bool without_boundary);

    std::vector<bool> is_signed_;
    std::vector<Restriction> restrictions_;
    Tape tape_;
    Evaluator<Interval> values_;
    std::vector<bool> varies_;   ///< by slot: it depends on a variable
    std::vector<bool> nonzero_;  ///< by slot: it is never 0, though its interval may end there
};

}  // namespace omegamap
