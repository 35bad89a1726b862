// compile_claims: the trees of a model's claims -> a program.
#include "claims/program.hpp"

#include <algorithm>
#include <map>

#include "claims/algebra/absence.hpp"
#include "claims/algebra/affine.hpp"
#include "claims/terms/global_limit.hpp"
#include "expr/text/print.hpp"
#include "model/angles.hpp"
#include "model/shares.hpp"
#include "model/symbols.hpp"
#include "omegamap/error.hpp"

namespace omegamap {
namespace {

/// Each comparison and term has a tape with a slot of 16 bytes for every name, in every thread.
/// This is enough for hundreds of claims on a model with thousands of parameters.
constexpr std::size_t max_claim_slots = 20'000'000;
/// Each has a copy of the model, and may need a classification at every point.
constexpr std::size_t max_subsystems = 256;

std::size_t terms_in(const Tree& tree) {
    std::size_t count = term_form(tree.text, tree.op == Op::call) ? 1 : 0;
    for (const Tree& argument : tree.arguments) count += terms_in(argument);
    return count;
}

/// At least as many as there are distinct terms.
std::size_t terms_in(const Model& model) {
    std::size_t count = 0;
    for (const Definition& entry : model.definitions) count += terms_in(entry.formula.tree);
    for (const Claim& claim : model.claims) {
        count += terms_in(claim.conclusion.tree);
        if (claim.given) count += terms_in(claim.given->tree);
        if (claim.hypothesis) count += terms_in(claim.hypothesis->tree);
    }
    return count;
}

Outcome outcome_called(std::string_view text) {
    auto outcome = Outcome::extinction;
    while (outcome != Outcome::undecided && name(outcome) != text) {
        outcome = static_cast<Outcome>(static_cast<int>(outcome) + 1);
    }
    return outcome;
}

/// What the compilers of a model and of its subsystems have in common.
struct Compilation {
    const Model& whole;
    std::size_t room = terms_in(whole);  ///< the inputs of each tape that are for terms
    std::size_t slots = 0;
    std::size_t subsystems = 0;
    std::string where{};
};

class ClaimCompiler {
public:
    ClaimCompiler(const Model& model, Compilation& shared)
        : model_(model), shared_(shared), symbols_(model, shared.room) {
        RestrictedLowering numbers = lowering();
        Graph& graph = symbols_.graph;
        const Node period = model_.period ? numbers.lower(model_.period->tree) : graph.constant(0);
        program_.period = expression({period}, numbers);
        const auto size_of = [&](const Formula& end) {
            return graph.apply(Op::abs, symbols_.lower(end.tree));
        };
        std::vector<Node> sizes;
        for (const Variable& variable : model_.variables) {
            sizes.push_back(variable.is_signed
                                ? graph.apply(Op::max, size_of(variable.from), size_of(variable.to))
                                : graph.constant(0));
        }
        program_.sizes = expression(sizes, lowering());
    }

    Program run() {
        for (const Claim& claim : model_.claims) {
            CompiledClaim compiled;
            compiled.given = condition(claim.given);
            compiled.hypothesis = condition(claim.hypothesis);
            compiled.conclusion = condition(claim.conclusion);
            for (const auto part : {compiled.given, compiled.hypothesis, compiled.conclusion}) {
                compiled.needs.include(program_.conditions[part].needs);
            }
            program_.claims.push_back(compiled);
        }
        for (std::size_t k = 0; k < parts_.size(); ++k)
            program_.subsystems[k].program = std::make_shared<Program>(parts_[k]->run());
        return std::move(program_);
    }

private:
    [[noreturn]] void refuse(const std::string& why) const {
        throw InputError(shared_.where + ": " + why);
    }

    RestrictedLowering lowering() {
        return {model_, symbols_, [this](const Tree& leaf) { return symbols_.extra(term(leaf)); }};
    }

    std::size_t expression(std::vector<Node> outputs, const RestrictedLowering& source) {
        Expression result;
        result.results = outputs.size();
        for (const std::size_t i : angles_of(model_)) {
            const auto repeats = [&](Node node) { return is_periodic(symbols_.graph, node, {i}); };
            if (!std::ranges::all_of(outputs, repeats)) result.cut_angles.push_back(i);
        }
        result.restrictions = source.restrictions(outputs);
        result.tape = symbols_.compile(outputs);
        // Compiling takes time in proportion to the whole graph.
        shared_.slots += std::max(result.tape.slots(), symbols_.graph.size());
        if (shared_.slots > max_claim_slots) {
            refuse(
                "the claims are too large: the limit on comparisons and terms, times the size "
                "of the model, is " +
                std::to_string(max_claim_slots));
        }
        const std::size_t time = model_.variables.size();
        for (const Node node : symbols_.graph.parts(outputs)) {
            const auto [op, input, unused] = symbols_.graph[node];
            if (op != Op::name) continue;
            result.reads_state = result.reads_state || input < time;
            result.reads_time = result.reads_time || input == time;
            if (input > time + shared_.room) {
                result.parameters.push_back(input - time - shared_.room - 1);
            } else if (input > time) {
                read_term(result, input - time - 1);
            }
        }
        sort_out(result.parameters);
        program_.expressions.push_back(std::move(result));
        return program_.expressions.size() - 1;
    }

    void read_term(Expression& reader, std::size_t index) const {
        const Term& read = program_.terms[index];
        const std::vector<std::size_t>& inner = program_.expressions[read.arguments].parameters;
        reader.terms.push_back(index);
        reader.parameters.insert(reader.parameters.end(), inner.begin(), inner.end());
        reader.needs.include(read.needs);
        if (read.kind == TermKind::alone && model_.period) reader.reads_time = true;
    }

    std::size_t term(const Tree& tree) {
        const std::string text = print_expression(tree);
        if (const auto known = terms_.find(text); known != terms_.end()) return known->second;
        const TermForm* const form = term_form(tree.text, tree.op == Op::call);
        if (!form) refuse("'" + tree.text + "' has no meaning in a claim");
        Term result;
        result.text = text;
        result.kind = form->kind;
        result.is_condition = form->is_condition;

        std::span<const Tree> rest = tree.arguments;
        std::uint64_t named = 0;
        for (auto k = leading_variables(form->arguments, rest.size()); k > 0; --k) {
            result.variable = variable(rest.front().text, text);
            named |= std::uint64_t{1} << result.variable;
            rest = rest.subspan(1);
        }
        if (result.kind == TermKind::without || result.kind == TermKind::invasion)
            result.subsystem = subsystem(named, text);
        if (result.kind == TermKind::without) {
            compile_within(result, rest.front());
        } else {
            compile_arguments(result, *form, rest);
        }
        program_.terms.push_back(std::move(result));
        return terms_[text] = program_.terms.size() - 1;
    }

    void compile_arguments(Term& term, const TermForm& form, std::span<const Tree> trees) {
        RestrictedLowering numbers = lowering();
        std::vector<Node> arguments;
        for (std::size_t k = 0; k < trees.size(); ++k) {
            if (form.arguments == TermArguments::outcome) {
                term.outcome = outcome_called(trees[k].text);
            } else if (form.arguments != TermArguments::state || is_present(trees, k, term.text)) {
                arguments.push_back(numbers.lower(trees[k]));
            }
        }
        term.arguments = expression(arguments, numbers);
        term.is_affine = arguments.size() == 1 &&
                         is_affine(symbols_.graph, arguments.front(), model_.variables.size());
        if (form.arguments == TermArguments::state)
            term.rates = expression(rates_at(arguments), lowering());
        term.needs = needs_of(term);
    }

    /// A state in a subsystem may list the whole model's variables, with 0 for the absent.
    bool is_present(std::span<const Tree> state, std::size_t k, const std::string& term) const {
        if (state.size() == model_.variables.size()) return true;
        if (state.size() != shared_.whole.variables.size())
            refuse(term + " needs a value for each variable");
        const std::string& name = shared_.whole.variables[k].name;
        if (std::ranges::count(model_.variables, name, &Variable::name) > 0) return true;
        if (state[k].op != Op::number || state[k].value != 0)
            refuse("in " + term + ", " + name + " is absent, so its value must be 0");
        return false;
    }

    std::size_t variable(const std::string& name, const std::string& term) const {
        const auto found = std::ranges::find(model_.variables, name, &Variable::name);
        if (found == model_.variables.end()) refuse("in " + term + ", " + name + " is absent");
        return static_cast<std::size_t>(found - model_.variables.begin());
    }

    std::size_t subsystem(std::uint64_t absent, const std::string& term) {
        std::vector<CompiledSubsystem>& known = program_.subsystems;
        const auto found = std::ranges::find(known, absent, &CompiledSubsystem::absent);
        if (found != known.end()) return static_cast<std::size_t>(found - known.begin());
        if (const std::string why = objection_to_absence(model_, absent); !why.empty())
            refuse("in " + term + ", " + why);
        if (++shared_.subsystems > max_subsystems) {
            refuse("the claims are too large: the limit on sets of absent populations is " +
                   std::to_string(max_subsystems));
        }
        known.push_back({absent, std::make_shared<Model>(without_populations(model_, absent)), {}});
        parts_.push_back(std::make_unique<ClaimCompiler>(*known.back().model, shared_));
        return known.size() - 1;
    }

    /// The last argument of `without`, in its subsystem.
    void compile_within(Term& term, const Tree& tree) {
        ClaimCompiler& part = *parts_[term.subsystem];
        if (part.model_.variables.empty()) refuse(term.text + " leaves no variable");
        const Program& inner = part.program_;
        std::vector<std::size_t> read;  // expressions
        term.is_condition = is_condition(tree);
        if (term.is_condition) {
            term.inner = part.condition(tree);
            term.needs = inner.conditions[term.inner].needs;
            for (const std::size_t leaf : inner.leaves(term.inner)) {
                const Condition& each = inner.conditions[leaf];
                const bool is_term = each.kind == Condition::Kind::term;
                read.push_back(is_term ? inner.terms[each.index].arguments : each.index);
            }
        } else {
            RestrictedLowering numbers = part.lowering();
            const Node value = numbers.lower(tree);
            read = {term.inner = part.expression({value}, numbers)};
            term.needs = inner.expressions[term.inner].needs;
        }
        term.needs.computed = !term.is_condition && (term.needs.computed || !term.needs.terms);
        term.needs.terms = true;
        std::vector<Node> parameters;
        for (const std::size_t index : read) {
            for (const std::size_t k : inner.expressions[index].parameters)
                parameters.push_back(symbols_.parameter(k));
        }
        term.arguments = expression(parameters, lowering());
    }

    bool is_condition(const Tree& tree) const {
        if (tree.op != Op::name && tree.op != Op::call) return tree.op >= Op::less;
        if (tree.op == Op::name) {
            const auto found = std::ranges::find(model_.definitions, tree.text, &Definition::name);
            if (found != model_.definitions.end()) return is_condition(found->formula.tree);
            if (std::ranges::count(model_.parameters, tree.text, &Parameter::name) > 0)
                return false;
        }
        const TermForm* const form = term_form(tree.text, tree.op == Op::call);
        if (form && form->kind == TermKind::without) return is_condition(tree.arguments.back());
        return form && form->is_condition;
    }

    std::vector<Node> rates_at(const std::vector<Node>& state) {
        std::map<Node, Node> values;
        for (std::size_t i = 0; i < state.size(); ++i) values[symbols_.graph.input(i)] = state[i];
        Graph& graph = symbols_.graph;
        std::vector<Node> zeros = graph.substitute(symbols_.equations(), values);
        for (const auto& group : model_.shares)
            zeros.push_back(graph.subtract(sum_over(graph, group, state), graph.constant(1)));
        return zeros;
    }

    Needs needs_of(const Term& term) const {
        const Expression& arguments = program_.expressions[term.arguments];
        const bool is_mean = term.kind == TermKind::mean;
        const bool counts = term.kind == TermKind::equilibria || term.kind == TermKind::attractors;
        Needs needs{
            .portrait = term.kind >= TermKind::invasion || (is_mean && arguments.reads_state),
            .quadrature = (is_mean && arguments.reads_time) ||
                          ((term.kind == TermKind::alone || term.kind == TermKind::invasion) &&
                           (model_.period || model_.space)) ||
                          term.kind == TermKind::sigma1,
            .computed = !counts && !term.is_condition,
            .terms = true};
        // No start need be followed if it is proved where the others settle.
        if (term.kind == TermKind::invasion) {
            GlobalLimit limit(*program_.subsystems[term.subsystem].model);
            needs.portrait = !limit.find(default_parameters(model_));
        }
        needs.include(arguments.needs);
        return needs;
    }

    std::size_t condition(const std::optional<Formula>& formula) {
        if (!formula) return add({});
        shared_.where = formula->where;
        return condition(formula->tree);
    }

    std::size_t condition(const Tree& tree) {
        Condition result;
        if (tree.op == Op::name) {
            for (const Definition& definition : model_.definitions) {
                if (definition.name != tree.text) continue;
                if (!defined_.contains(tree.text))
                    defined_[tree.text] = condition(definition.formula.tree);
                return defined_[tree.text];
            }
        }
        if (tree.op == Op::name || tree.op == Op::call) {
            result.kind = Condition::Kind::term;
            result.index = term(tree);
            result.needs = program_.terms[result.index].needs;
            result.text = print_expression(tree);
            return add(std::move(result));
        }
        if (tree.op < Op::logical_and) return comparison(tree);
        result.kind = tree.op == Op::logical_and  ? Condition::Kind::all
                      : tree.op == Op::logical_or ? Condition::Kind::any
                                                  : Condition::Kind::negation;
        for (const Tree& argument : tree.arguments) {
            const std::size_t part = condition(argument);
            const Condition& inner = program_.conditions[part];
            if (inner.kind == result.kind && result.kind != Condition::Kind::negation) {
                result.parts.insert(result.parts.end(), inner.parts.begin(), inner.parts.end());
            } else {
                result.parts.push_back(part);
            }
        }
        sort_out(result.parts);
        return add(std::move(result));
    }

    std::size_t comparison(Tree tree) {
        Condition result;
        if (tree.op == Op::not_equal) {
            tree.op = Op::equal;
            result.kind = Condition::Kind::negation;
            result.parts = {comparison(std::move(tree))};
            return add(std::move(result));
        }
        RestrictedLowering numbers = lowering();
        Node left = numbers.lower(tree.arguments.at(0));
        Node right = numbers.lower(tree.arguments.at(1));
        result.kind = Condition::Kind::comparison;
        result.op = tree.op;
        result.text = print_expression(tree);
        if (tree.op == Op::greater || tree.op == Op::greater_equal) {
            result.op = tree.op == Op::greater ? Op::less : Op::less_equal;
            result.reversed = true;
            std::swap(left, right);
        }
        result.index = expression({left, right, symbols_.graph.subtract(left, right)}, numbers);
        result.needs = program_.expressions[result.index].needs;
        return add(std::move(result));
    }

    std::size_t add(Condition entry) {
        for (const auto part : entry.parts) entry.needs.include(program_.conditions[part].needs);
        program_.conditions.push_back(std::move(entry));
        return program_.conditions.size() - 1;
    }

    const Model& model_;
    Compilation& shared_;
    Symbols symbols_;
    Program program_;
    std::map<std::string, std::size_t> terms_;
    std::map<std::string, std::size_t> defined_;         ///< conditions that are definitions
    std::vector<std::unique_ptr<ClaimCompiler>> parts_;  ///< by subsystem
};

}  // namespace

Program compile_claims(const Model& model) {
    Compilation shared{model};
    return ClaimCompiler(model, shared).run();
}

}  // namespace omegamap
