#include "expr/text/print.hpp"

#include "expr/text/syntax.hpp"

namespace omegamap {
namespace {

Binding binding_of(const Tree& tree) {
    if (const Spelling* infix = spelt(infix_operators, tree.op)) return infix->binding;
    if (tree.op == Op::negate) return Binding::sign;
    return tree.op == Op::logical_not ? Binding::denial : Binding::atom;
}

void print_into(std::string& out, const Tree& tree, Binding least);

void print_infix(std::string& out, const Tree& tree, const Spelling& infix) {
    // Powers group to the right, comparisons do not group, and the rest group to the left.
    const bool to_left = tree.op != Op::power && infix.binding != Binding::comparison;
    const char* const space = infix.binding <= Binding::sum ? " " : "";
    print_into(out, tree.arguments[0], to_left ? infix.binding : tighter(infix.binding));
    out.append(space).append(infix.text).append(space);
    print_into(out, tree.arguments[1],
               tree.op == Op::power ? Binding::sign : tighter(infix.binding));
}

void print_arguments(std::string& out, const Tree& tree) {
    const bool folds = tree.op == Op::min || tree.op == Op::max;
    for (const Tree& argument : tree.arguments) {
        const bool first = &argument == tree.arguments.data();
        if (!first) out += ", ";
        if (first && folds && argument.op == tree.op) {
            print_arguments(out, argument);
        } else {
            print_into(out, argument, Binding::any);
        }
    }
}

void print_into(std::string& out, const Tree& tree, Binding least) {
    const Binding binding = binding_of(tree);
    if (binding < least) out += '(';
    if (const Spelling* infix = spelt(infix_operators, tree.op)) {
        print_infix(out, tree, *infix);
    } else if (binding != Binding::atom) {
        out += tree.op == Op::negate ? "-" : "not ";
        print_into(out, tree.arguments[0], binding);
    } else if (tree.op == Op::number || tree.op == Op::name) {
        out += tree.text;
    } else {
        const Spelling* const function = spelt(standard_functions, tree.op);
        out.append(function ? function->text : tree.text) += '(';
        print_arguments(out, tree);
        out += ')';
    }
    if (binding < least) out += ')';
}

}  // namespace

std::string print_expression(const Tree& tree) {
    std::string out;
    print_into(out, tree, Binding::any);
    return out;
}

}  // namespace omegamap
