#include "outcome/starts.hpp"

#include <algorithm>
#include <cmath>

#include "model/symbols.hpp"

namespace omegamap {
namespace {

Tape box_tape(const Model& model) {
    Symbols symbols(model);
    std::vector<Node> ends;
    for (const Variable& variable : model.variables) {
        ends.push_back(symbols.lower(variable.from.tree));
        ends.push_back(symbols.lower(variable.to.tree));
    }
    return symbols.compile(ends);
}

}  // namespace

StartBox::StartBox(const Model& model)
    : model_(&model),
      tape_(box_tape(model)),
      ends_(tape_),
      from_(model.variables.size()),
      span_(from_.size()),
      units_(from_.size()) {}

bool StartBox::bind(std::span<const double> parameters) {
    ends_.bind(parameters);
    bool sound = true;
    for (std::size_t i = 0; i < from_.size(); ++i) {
        const Variable& variable = model_->variables[i];
        double from = ends_.output(2 * i);
        double to = ends_.output(2 * i + 1);
        units_[i] = from == 0 && to == 0 ? 1 : std::max(std::abs(from), std::abs(to));
        sound = sound && (variable.is_signed || (from >= 0 && to >= 0 && from + to > 0));
        if (variable.scale == Scale::log) {
            from = std::log(from);
            to = std::log(to);
        }
        from_[i] = from;
        span_[i] = to - from;
        sound = sound && std::isfinite(span_[i]);
    }
    return sound;
}

double StartBox::component(std::size_t i, double u) const {
    const Variable& variable = model_->variables[i];
    const double value = from_[i] + u * span_[i];
    if (variable.scale == Scale::log) return variable.is_signed ? std::exp(value) : value;
    return variable.is_signed ? value : std::log(value);
}

void StartBox::draw(std::uint64_t seed, std::uint64_t point, std::uint64_t start, State& y) const {
    y.resize(from_.size());
    std::array<double, 4> numbers{};
    for (std::size_t i = 0; i < y.size(); ++i) {
        if (i % 4 == 0) numbers = uniforms(seed, point, start, i / 4);
        y[i] = component(i, numbers[i % 4]);
    }
}

}  // namespace omegamap
