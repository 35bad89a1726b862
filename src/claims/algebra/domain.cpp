#include "claims/algebra/domain.hpp"

#include <algorithm>

namespace omegamap {
namespace {

bool is_comparison(Op op) { return op >= Op::less && op <= Op::not_equal; }

bool is_restricted(Op op) {
    return op == Op::divide || op == Op::log || op == Op::sqrt || op == Op::tan ||
           op == Op::power || op == Op::abs || op == Op::min || op == Op::max || is_comparison(op);
}

struct OperandRange {
    Interval value;
    bool nonzero = false;
    bool varies = false;

    bool positive() const { return value.lo >= 0 && nonzero; }
};

Regularity smooth_if(bool condition, Regularity otherwise = Regularity::unknown) {
    return condition ? Regularity::smooth : otherwise;
}

/// 0^0 is 1.
Regularity regularity_of_power(const OperandRange& a, const OperandRange& b) {
    if (a.positive()) return Regularity::smooth;
    const Interval& exponent = b.value;
    if (exponent.is_point() && exponent.lo == std::floor(exponent.lo)) {
        if (!a.nonzero && exponent.lo < 0) return Regularity::unknown;
        return smooth_if(!b.varies, Regularity::defined);
    }
    if (!(a.value.lo >= 0 && b.positive())) return Regularity::unknown;
    return smooth_if(!a.varies || (!b.varies && exponent.lo >= 1), Regularity::defined);
}

Regularity regularity_of(Op op, const OperandRange& a, const OperandRange& b) {
    if (!a.value.defined() || !b.value.defined()) return Regularity::unknown;
    const bool is_constant = !a.varies && !b.varies;
    switch (op) {
        case Op::name: return Regularity::smooth;
        case Op::divide: return smooth_if(b.nonzero);
        case Op::log: return smooth_if(a.positive());
        case Op::tan: return smooth_if(tan(a.value).defined());
        case Op::power: return regularity_of_power(a, b);
        case Op::abs: return smooth_if(is_constant || a.nonzero, Regularity::lipschitz);
        case Op::sqrt:
            if (a.value.lo < 0) return Regularity::unknown;
            return smooth_if(is_constant || a.nonzero, Regularity::defined);
        default:
            return smooth_if(is_constant || a.value.apart_from(b.value),
                             is_comparison(op) ? Regularity::defined : Regularity::lipschitz);
    }
}

/// Whether the signs of the operands show that the result is not 0.
bool stays_off_zero(Op op, const OperandRange& a, const OperandRange& b) {
    const auto same_side = [&](const Interval& other) {
        return (a.nonzero || b.nonzero) &&
               ((a.value.lo >= 0 && other.lo >= 0) || (a.value.hi <= 0 && other.hi <= 0));
    };
    switch (op) {
        case Op::exp: return true;
        case Op::negate:
        case Op::abs:
        case Op::sqrt:
        case Op::tanh:
        case Op::divide:
        case Op::power: return a.nonzero;
        case Op::multiply:
        case Op::min: return a.nonzero && b.nonzero;
        case Op::max: return a.positive() || b.positive();
        case Op::add: return same_side(b.value);
        case Op::subtract: return same_side(-b.value);
        default: return false;
    }
}

Tape tape_of_operands(const Model& model, std::vector<Restriction>& restrictions) {
    Symbols symbols(model);
    RestrictedLowering lowering(model, symbols);
    for (const Variable& variable : model.variables) lowering.lower(variable.equation.tree);
    std::vector<Node> outputs;
    restrictions = lowering.restrictions(outputs);
    return symbols.compile(outputs);
}

}  // namespace

RestrictedLowering::RestrictedLowering(const Model& model, Symbols& symbols,
                                       std::function<Node(const Tree&)> other)
    : model_(&model), symbols_(&symbols), other_(std::move(other)) {}

Node RestrictedLowering::leaf(const Tree& tree) {
    if (tree.op == Op::name && visited_.insert(tree.text).second) {
        const auto found = std::ranges::find(model_->definitions, tree.text, &Definition::name);
        if (found != model_->definitions.end()) lower(found->formula.tree);
    }
    if (!other_) return symbols_->lower(tree);
    return symbols_->lower(tree, [this](const Tree& term) {
        const Node node = other_(term);
        found_.emplace(Op::name, node, node);
        return node;
    });
}

Node RestrictedLowering::lower(const Tree& tree) {
    if (arity(tree.op) == 0 || tree.op == Op::call) return leaf(tree);
    Graph& graph = symbols_->graph;
    Node result = lower(tree.arguments.front());
    if (tree.arguments.size() == 1) {
        if (is_restricted(tree.op)) found_.emplace(tree.op, result, result);
        return graph.apply(tree.op, result);
    }
    for (std::size_t i = 1; i < tree.arguments.size(); ++i) {
        const Node next = lower(tree.arguments[i]);
        if (is_restricted(tree.op)) found_.emplace(tree.op, result, next);
        result = graph.apply(tree.op, result, next);
    }
    return result;
}

std::vector<Restriction> RestrictedLowering::restrictions(std::vector<Node>& outputs) const {
    std::vector<Restriction> list;
    for (const auto& [op, a, b] : found_) {
        list.push_back({op, outputs.size(), outputs.size() + 1});
        outputs.insert(outputs.end(), {a, b});
    }
    return list;
}

bool all_defined(std::span<const Restriction> restrictions,
                 const std::function<Interval(std::size_t)>& output) {
    const auto operand = [&](std::size_t index) {
        const Interval value = output(index);
        return OperandRange{value, !value.may_be_zero()};
    };
    return std::ranges::all_of(restrictions, [&](const Restriction& each) {
        return regularity_of(each.op, operand(each.a), operand(each.b)) >= Regularity::defined;
    });
}

Domain::Domain(const Model& model)
    : tape_(tape_of_operands(model, restrictions_)),
      values_(tape_),
      varies_(tape_.slots()),
      nonzero_(tape_.slots()) {
    for (const Variable& variable : model.variables) is_signed_.push_back(variable.is_signed);
    std::fill_n(varies_.begin(), is_signed_.size(), true);
    for (std::size_t k = 0; k < tape_.instructions.size(); ++k) {
        const Operation step = tape_.instructions[k];
        varies_[tape_.first_result() + k] = varies_[step.a] || varies_[step.b];
    }
}

void Domain::bind(std::span<const double> parameters) { values_.bind(as_decimals(parameters)); }

bool Domain::has_constants() const {
    const auto is_constant = [&](std::size_t output) {
        const std::size_t slot = tape_.outputs[output];
        return slot >= tape_.varying && slot < tape_.first_result() + tape_.setup;
    };
    // An operand that varies is taken to be 1, which every operation accepts.
    return all_defined(restrictions_, [&](std::size_t output) {
        return is_constant(output) ? values_.output(output) : Interval(1);
    });
}

Regularity Domain::near(const Box& box, const Interval& time) {
    Box wider;
    for (std::size_t i = 0; i < box.size(); ++i) {
        const bool is_boundary = !is_signed_[i] && box[i].lo == 0;
        wider.emplace_back(is_boundary ? 0 : next_down(box[i].lo), next_up(box[i].hi));
    }
    return on(wider, time, false);
}

Regularity Domain::in_orthant(const Interval& time) {
    Box orthant;
    for (const bool is_signed : is_signed_) {
        orthant.emplace_back(is_signed ? -unlimited : 0, unlimited);
    }
    return on(orthant, time, true);
}

Regularity Domain::on(const Box& box, const Interval& time, bool without_boundary) {
    for (std::size_t i = 0; i < box.size(); ++i) values_.input(i) = box[i];
    values_.input(box.size()) = time;
    values_.run();
    const auto in_slot = [&](std::size_t slot) {
        return OperandRange{values_.slot(slot), nonzero_[slot], varies_[slot]};
    };
    for (std::size_t slot = 0; slot < tape_.slots(); ++slot) {
        bool by_signs = without_boundary && slot < box.size() && !is_signed_[slot];
        if (slot >= tape_.first_result()) {
            const auto [op, a, b] = tape_.instructions[slot - tape_.first_result()];
            by_signs = stays_off_zero(op, in_slot(a), in_slot(b));
        }
        nonzero_[slot] = by_signs || !values_.slot(slot).may_be_zero();
    }
    Regularity least = Regularity::smooth;
    for (const auto& [op, a, b] : restrictions_) {
        least = std::min(least,
                         regularity_of(op, in_slot(tape_.outputs[a]), in_slot(tape_.outputs[b])));
    }
    return least;
}

}  // namespace omegamap
