#include "claims/search/optimiser/search_space.hpp"

#include <fmt/format.h>

#include <charconv>
#include <numbers>

#include "model/point_check.hpp"
#include "model/symbols.hpp"

namespace omegamap {
namespace {

/// A range is scanned in this many pieces for a change of sign.
constexpr int edge_scan = 16;
/// Bisection finds about 14 digits, so a decimal of up to 12 can be recognised.
constexpr int edge_halvings = 48;
constexpr int longest_edge_decimal = 12;
/// An outlying draw comes this near to an end without being on it, as a share of half the range.
constexpr double nearest_to_end = 1e-3;

/// The parameters that the equations, the starts, the domain, the period or [space] read.
std::vector<bool> parameters_in_use(const Model& model) {
    Symbols symbols(model);
    std::vector<Node> roots = symbols.equations();
    for (const Formula* formula : constant_formulas(model)) {
        roots.push_back(symbols.lower(formula->tree));
    }
    if (model.domain) roots.push_back(symbols.lower(model.domain->tree));
    const std::vector<Node> parts = symbols.graph.parts(roots);
    std::vector<bool> used(model.parameters.size());
    for (std::size_t i = 0; i < used.size(); ++i) {
        used[i] = std::binary_search(parts.begin(), parts.end(), symbols.parameter(i));
    }
    return used;
}

}  // namespace

RandomStream::RandomStream(std::uint64_t seed, std::string_view label,
                           std::uint64_t stream) {  // NOLINT(cert-*)
    std::vector<std::uint64_t> words{seed, seed >> 32, stream, stream >> 32};
    for (const char letter : label) words.push_back(static_cast<unsigned char>(letter));
    std::seed_seq sequence(words.begin(), words.end());
    engine_.seed(sequence);
}

double RandomStream::normal() {
    const double radius = std::sqrt(-2 * std::log(1 - uniform()));
    return radius * std::cos(2 * std::numbers::pi * uniform());
}

double rounded(double value, int digits) {
    const std::string text = fmt::format("{:.{}e}", value, digits - 1);
    std::from_chars(text.data(), text.data() + text.size(), value);
    return value;
}

int significant_digits(double value) {
    std::array<char, 32> text{};
    std::to_chars(text.data(), text.data() + text.size(), value, std::chars_format::scientific);
    const auto is_digit = [](char c) { return c >= '0' && c <= '9'; };
    return static_cast<int>(std::count_if(text.begin(), std::ranges::find(text, 'e'), is_digit));
}

SearchSpace::SearchSpace(Assessor& assessor, std::size_t claim)
    : assessor_(&assessor), base_(default_parameters(assessor.model)) {
    const Program& program = assessor.program;
    const CompiledClaim& compiled = program.claims[claim];
    std::vector<bool> varies = parameters_in_use(assessor.model);
    for (const std::size_t part : {compiled.given, compiled.hypothesis, compiled.conclusion}) {
        for (const std::size_t leaf : program.leaves(part)) {
            const Condition& condition = program.conditions[leaf];
            const bool is_term = condition.kind == Condition::Kind::term;
            const Expression& read =
                program.expressions[is_term ? program.terms[condition.index].arguments
                                            : condition.index];
            for (const std::size_t parameter : read.parameters) varies[parameter] = true;
            if (!condition.needs.terms && !read.reads_time) edges_.push_back(leaf);
        }
    }
    for (std::size_t i = 0; i < varies.size(); ++i) {
        const Parameter& parameter = assessor.model.parameters[i];
        if (!varies[i] || parameter.from < parameter.to) continue;
        base_[i] = parameter.from;
        varies[i] = false;
    }
    for (const Setting& setting : assessor.model.claims[claim].at) {
        base_[setting.parameter] = setting.value;
        varies[setting.parameter] = false;
    }
    for (std::size_t i = 0; i < varies.size(); ++i) {
        if (varies[i]) free_.push_back(i);
    }
    std::erase_if(edges_, [&](std::size_t edge) { return parameters_of(edge).empty(); });
}

bool SearchSpace::in_range(std::size_t parameter, double value) const {
    const Parameter& range = assessor_->model.parameters[parameter];
    return range.from <= value && value <= range.to;
}

double SearchSpace::value_at(std::size_t parameter, double share) const {
    const Parameter& range = assessor_->model.parameters[parameter];
    if (share <= 0 || share >= 1) return share <= 0 ? range.from : range.to;
    if (range.from <= 0) return std::lerp(range.from, range.to, share);
    const double value = std::exp(std::lerp(std::log(range.from), std::log(range.to), share));
    return std::clamp(value, range.from, range.to);
}

Unit SearchSpace::draw(RandomStream& random) const {
    Unit unit(free_.size());
    for (double& share : unit) share = random.uniform();
    return unit;
}

Unit SearchSpace::draw_outlying(RandomStream& random) const {
    Unit unit = draw(random);
    const double share_moved = random.uniform();
    for (double& share : unit) {
        if (!random.chance(share_moved)) continue;
        const double gap = random.chance(0.5) ? 0 : std::pow(nearest_to_end, random.uniform()) / 2;
        share = share < 0.5 ? gap : 1 - gap;
    }
    return unit;
}

Unit SearchSpace::corner(std::uint64_t number) const {
    // An odd factor permutes the numbers modulo any power of 2.
    const std::uint64_t bits = number * 0x9e3779b97f4a7c15;
    Unit unit(free_.size());
    for (std::size_t k = 0; k < unit.size(); ++k) unit[k] = static_cast<double>(bits >> k % 64 & 1);
    return unit;
}

Point SearchSpace::nearest(const Point& point) const {
    Point result = base_;
    for (const std::size_t i : free_)
        result[i] = std::clamp(point[i], value_at(i, 0), value_at(i, 1));
    return result;
}

Unit SearchSpace::unit_at(const Point& point) const {
    Unit unit;
    for (const std::size_t i : free_) {
        const double from = value_at(i, 0), to = value_at(i, 1);
        unit.push_back(from > 0 ? std::log(point[i] / from) / std::log(to / from)
                                : (point[i] - from) / (to - from));
    }
    return unit;
}

Point SearchSpace::point_at(const Unit& unit) const {
    Point point = base_;
    for (std::size_t k = 0; k < free_.size(); ++k) point[free_[k]] = value_at(free_[k], unit[k]);
    return point;
}

Point SearchSpace::round(Point point, int digits) const {
    for (const std::size_t i : free_) {
        const double value = rounded(point[i], digits);
        if (in_range(i, value)) point[i] = value;
    }
    return point;
}

std::vector<std::size_t> SearchSpace::parameters_of(std::size_t edge) const {
    const Program& program = assessor_->program;
    std::vector<std::size_t> read = program.expressions[program.conditions[edge].index].parameters;
    std::erase_if(read, [&](std::size_t i) { return !std::ranges::binary_search(free_, i); });
    return read;
}

Interval SearchSpace::difference(const Point& point, std::size_t edge) const {
    assessor_->terms.move_to(point);
    return assessor_->terms.outputs(assessor_->program.conditions[edge].index)[2].value;
}

bool SearchSpace::on_edge(const Point& point, std::size_t edge) const {
    const Interval gap = difference(point, edge);
    if (!gap.defined() || !gap.may_be_zero()) return false;
    return assessor_->terms.exact(assessor_->program.conditions[edge].index)[2].is_zero();
}

bool SearchSpace::solve_edge(Point& point, std::size_t edge, std::size_t parameter) const {
    Point trial = point;
    const auto gap_at = [&](double share) {
        trial[parameter] = value_at(parameter, share);
        return difference(trial, edge).mid();
    };
    const auto snap = [&](double share) {
        const double value = value_at(parameter, share);
        const double span = value_at(parameter, 1) - value_at(parameter, 0);
        for (int digits = 0; digits <= longest_edge_decimal; ++digits) {
            if (digits == 0 && std::abs(value) > 1e-12 * span) continue;
            trial[parameter] = digits == 0 ? 0 : rounded(value, digits);
            if (!in_range(parameter, trial[parameter]) || !on_edge(trial, edge)) continue;
            point = trial;
            return true;
        }
        return false;
    };
    double before = gap_at(0);
    for (int piece = 0; piece < edge_scan; ++piece) {
        Interval bracket(double(piece) / edge_scan, double(piece + 1) / edge_scan);
        const double after = gap_at(bracket.hi);
        if (before * after <= 0) {
            for (int halving = 0; halving < edge_halvings; ++halving) {
                (gap_at(bracket.mid()) * before > 0 ? bracket.lo : bracket.hi) = bracket.mid();
            }
            if (snap(bracket.mid())) return true;
        }
        before = after;
    }
    // Rounding can hide a root at an end of the range.
    return snap(0) || snap(1);
}

}  // namespace omegamap
