// text -> tree -> GRAPH -> tape: expressions over numbered inputs, each subexpression held once.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "expr/op.hpp"
#include "expr/tree.hpp"

namespace omegamap {

/// An expression in a graph. Its arguments always have smaller numbers.
using Node = std::uint32_t;

struct Constant {
    double value = 0;
    /// The decimal that `value` was rounded from, or "pi"; empty if `value` is exact.
    std::string text;
};

struct Operation {
    Op op = Op::number;
    std::uint32_t a = 0;  ///< the first argument, or the number of the constant or input
    std::uint32_t b = 0;  ///< the second argument; equal to `a` if there is just one
};

/// Simplifies only by rules that hold in exact arithmetic, so every number type sees the
/// expression that the user wrote.
class Graph {
public:
    Node input(std::size_t index);
    Node constant(double value, const std::string& text = {});
    Node apply(Op op, Node a);
    Node apply(Op op, Node a, Node b);

    Node add(Node a, Node b) { return apply(Op::add, a, b); }
    Node subtract(Node a, Node b) { return apply(Op::subtract, a, b); }
    Node multiply(Node a, Node b) { return apply(Op::multiply, a, b); }
    Node divide(Node a, Node b) { return apply(Op::divide, a, b); }

    Operation operator[](Node node) const { return operations_[node]; }
    std::size_t size() const { return operations_.size(); }
    const Constant& constant_of(Node node) const { return constants_[operations_[node].a]; }
    /// The node's value if it is a constant that a double holds exactly.
    std::optional<double> exact(Node node) const;

    /// The nodes that `roots` are made of, themselves included, arguments first.
    std::vector<Node> parts(const std::vector<Node>& roots) const;
    bool depends(Node root, Node part) const;
    /// `roots` with every key of `replacements` exchanged for its value.
    std::vector<Node> substitute(const std::vector<Node>& roots, std::map<Node, Node> replacements);

private:
    Node intern(Operation operation);
    std::optional<Node> simplify(Op op, Node a, Node b);
    std::optional<Node> fold(Op op, double a, double b);
    Node whole_power(Node base, int exponent);

    std::vector<Operation> operations_;
    std::vector<Constant> constants_;
    std::map<std::tuple<Op, std::uint32_t, std::uint32_t>, Node> known_;
    std::map<std::pair<double, std::string>, Node> known_constants_;
};

/// Adds a tree to the graph. `resolve` gives the node of each name and call.
Node lower(Graph& graph, const Tree& tree, const std::function<Node(const Tree&)>& resolve);

}  // namespace omegamap
