#include "expr/text/parse.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <optional>
#include <utility>

#include "expr/text/tokens.hpp"

namespace omegamap {
namespace {

/// A tree and what the limits need to know of it.
struct Branch {
    Tree tree;
    std::size_t depth = 0;
    bool has_chain = false;  ///< such as a < x < b
};

Branch branch_of(Op op, std::size_t offset, std::string text = {}) {
    return {Tree{op, 0, std::move(text), {}, offset}};
}

void attach(Branch& parent, Branch&& child) {
    parent.depth = std::max(parent.depth, child.depth + 1);
    parent.has_chain |= child.has_chain;
    parent.tree.arguments.push_back(std::move(child.tree));
    if (parent.depth > max_tree_depth) {
        throw SyntaxError(
            parent.tree.offset,
            fmt::format("too many operations in a row: the limit on depth is {}", max_tree_depth));
    }
}

/// Makes `branch` the first argument of a new operation.
void wrap(Branch& branch, Op op, std::size_t offset) {
    Branch parent = branch_of(op, offset);
    attach(parent, std::move(branch));
    branch = std::move(parent);
}

void combine(Branch& left, Op op, std::size_t offset, Branch&& right) {
    wrap(left, op, offset);
    attach(left, std::move(right));
}

Branch number_branch(const std::string& text, std::size_t offset) {
    Branch result = branch_of(Op::number, offset, text);
    if (std::from_chars(text.data(), text.data() + text.size(), result.tree.value).ec !=
        std::errc()) {
        throw SyntaxError(offset, "this number is beyond the range of double precision");
    }
    return result;
}

[[noreturn]] void refuse_decimal_comma(const Token& comma) {
    throw SyntaxError(comma.offset, std::string(decimal_comma));
}

/// Precedence climbing.
class Parser {
public:
    explicit Parser(std::string_view text) : tokens_(tokens_of(text)) {}

    Tree whole() {
        if (peek().kind == Token::Kind::end) throw SyntaxError(0, "the expression is empty");
        Branch result = expression(Binding::any);
        if (peek().kind != Token::Kind::end) refuse_leftover();
        return std::move(result.tree);
    }

private:
    const Token& peek() const { return tokens_[next_]; }
    const Token& take() { return tokens_[next_++]; }
    bool at(std::string_view symbol) const {
        return peek().kind == Token::Kind::symbol && peek().text == symbol;
    }
    bool accept(std::string_view symbol) {
        if (!at(symbol)) return false;
        ++next_;
        return true;
    }
    const Spelling* infix() const {
        return peek().kind == Token::Kind::symbol ? spelt(infix_operators, peek().text) : nullptr;
    }

    /// Reads operators that bind at least as tightly as `least`.
    Branch expression(Binding least) {
        if (++levels_ > max_nesting) {
            throw SyntaxError(
                peek().offset,
                fmt::format("nested too deeply: the limit on nesting is {}", max_nesting));
        }
        Branch left = operand(least);
        for (const Spelling* next = infix(); next && next->binding >= least; next = infix()) {
            if (next->binding == Binding::comparison) {
                comparisons(left);
                continue;
            }
            const std::size_t offset = take().offset;
            const Binding right = next->op == Op::power ? Binding::sign : tighter(next->binding);
            combine(left, next->op, offset, expression(right));
        }
        --levels_;
        return left;
    }

    void comparisons(Branch& left) {
        std::optional<Branch> all;
        const auto more = [&] { return infix() && infix()->binding == Binding::comparison; };
        while (true) {
            const Op op = infix()->op;
            const std::size_t offset = take().offset;
            Branch right = expression(Binding::sum);
            // The middle of a chain is copied, so chains within it would double the tree each time.
            if (more() && right.has_chain) {
                throw SyntaxError(
                    offset, "one chain of comparisons is inside another; write it out with 'and'");
            }
            Branch shared = more() ? right : Branch();
            combine(left, op, offset, std::move(right));
            if (all) {
                combine(*all, Op::logical_and, offset, std::move(left));
                all->has_chain = true;
            } else {
                all = std::move(left);
            }
            left = std::move(shared);
            if (!more()) break;
        }
        left = std::move(*all);
    }

    Branch operand(Binding least) {
        const std::size_t offset = peek().offset;
        if (accept("+")) return expression(Binding::sign);
        const bool denial = least <= Binding::denial && accept("not");
        if (denial || accept("-")) {
            Branch result = expression(denial ? Binding::denial : Binding::sign);
            wrap(result, denial ? Op::logical_not : Op::negate, offset);
            return result;
        }
        Branch result = atom();
        if (peek().kind == Token::Kind::superscript) raise(result);
        return result;
    }

    void raise(Branch& base) {
        const Token& power = take();
        const bool negative = power.text.front() == '-';
        Branch exponent = number_branch(power.text.substr(negative ? 1 : 0), power.offset);
        if (negative) wrap(exponent, Op::negate, power.offset);
        combine(base, Op::power, power.offset, std::move(exponent));
        if (at("^")) throw SyntaxError(peek().offset, "a power of a power needs brackets");
    }

    Branch atom() {
        const Token& token = peek();
        if (token.kind == Token::Kind::number) return number_branch(take().text, token.offset);
        if (token.kind == Token::Kind::name) {
            take();
            if (at("(")) return call(token);
            if (spelt(standard_functions, token.text)) refuse_bare_function(token);
            return branch_of(Op::name, token.offset, token.text);
        }
        if (!accept("(")) refuse_missing_operand();
        Branch inner = expression(Binding::any);
        close(token);
        return inner;
    }

    Branch call(const Token& name) {
        const Token& open = take();
        Branch result = branch_of(Op::call, name.offset, name.text);
        const Spelling* const function = spelt(standard_functions, name.text);
        if (function) {
            standard_arguments(name, function->op, result);
        } else if (!at(")")) {
            do {
                attach(result, expression(Binding::any));
            } while (accept(","));
        }
        close(open);
        return result;
    }

    void standard_arguments(const Token& name, Op op, Branch& result) {
        const bool several = arity(op) == 2;
        std::size_t count = 0;
        const Token* suspect = nullptr;
        if (!at(")")) {
            result = expression(Binding::any);
            for (count = 1; at(","); ++count) {
                if (at_decimal_comma()) suspect = &peek();
                take();
                combine(result, op, name.offset, expression(Binding::any));
            }
        }
        if (suspect && count > (several ? 2 : 1)) refuse_decimal_comma(*suspect);
        if (!at(")")) return;
        if (several ? count < 2 : count != 1) {
            throw SyntaxError(
                name.offset,
                fmt::format("{} takes {}, not {}", name.text,
                            several ? "two or more arguments" : "one argument", count));
        }
        if (!several) wrap(result, op, name.offset);
    }

    void close(const Token& open) {
        if (accept(")")) return;
        if (peek().kind != Token::Kind::end) refuse_leftover();
        throw SyntaxError(open.offset, "this '(' is never closed");
    }

    bool at_decimal_comma() const {
        if (!at(",") || next_ == 0) return false;
        const Token& before = tokens_[next_ - 1];
        const Token& after = tokens_[next_ + 1];
        return before.kind == Token::Kind::number && after.kind == Token::Kind::number &&
               before.end == peek().offset && after.offset == peek().end &&
               before.text.find_first_of(".e") == std::string::npos &&
               after.text.find('.') == std::string::npos;
    }

    [[noreturn]] static void refuse_bare_function(const Token& name) {
        throw SyntaxError(name.offset, fmt::format("{0} is a function; write {0}(...)", name.text));
    }

    [[noreturn]] void refuse_missing_operand() const {
        if (peek().kind == Token::Kind::end) {
            const Token& last = tokens_[next_ - 1];
            throw SyntaxError(last.offset, fmt::format("something must follow '{}'", last.text));
        }
        throw SyntaxError(
            peek().offset,
            fmt::format("expected a number, a name or '(', not {}'{}'",
                        peek().kind == Token::Kind::superscript ? "the power " : "", peek().text));
    }

    /// What follows a complete operand is not an operator.
    [[noreturn]] void refuse_leftover() const {
        const Token& token = peek();
        if (at_decimal_comma()) refuse_decimal_comma(token);
        if (at(")")) throw SyntaxError(token.offset, "this ')' closes nothing");
        if (at(",") || at("not") || token.kind == Token::Kind::superscript) {
            throw SyntaxError(token.offset, fmt::format("unexpected '{}'", token.text));
        }
        throw SyntaxError(
            token.offset,
            fmt::format("an operator is missing before '{}'; for a product, write {}*{}",
                        token.text, tokens_[next_ - 1].text, token.text));
    }

    std::vector<Token> tokens_;
    std::size_t next_ = 0;
    std::size_t levels_ = 0;
};

}  // namespace

Tree parse_expression(std::string_view text) { return Parser(text).whole(); }

}  // namespace omegamap
