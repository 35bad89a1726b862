// What the layers above need to know of a system, so that they need not ask of what kind it is.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "flow/space/grid.hpp"
#include "model/model.hpp"

namespace omegamap {

/// Named lists of numbers that one kind of system adds to the record of a point.
struct FieldGroup {
    using Numbers = std::variant<std::vector<double>, std::vector<std::size_t>>;

    std::string name;
    std::vector<std::pair<std::string, Numbers>> fields;  ///< none for a system of another kind
};

/// A discretised system at one point, with so few values that wide arithmetic can follow it.
struct CoarseSystem {
    SpaceGrid grid;
    /// Takes a state of the full system, at its own or at twice its resolution, to this one.
    std::function<std::vector<double>(std::span<const double>)> restriction;
};

class Description {
public:
    /// The model must outlive this.
    explicit Description(const Model& model) : model_(&model) {}

    /// Of one variable's state; empty if that is one number.
    std::vector<std::size_t> shape() const;
    /// Roughly, as a multiple of the cost with one number for each variable.
    std::size_t start_cost() const;
    /// Whether it only approximates the model, with an error that no tolerance removes.
    bool is_discretised() const;

    /// What defines it besides its equations and period, as a name and a text for each setting.
    /// Every system has the same names in the same order, so two lists can be compared.
    std::vector<std::pair<std::string, std::string>> settings() const;
    /// Every system has the same groups.
    std::vector<FieldGroup> point_fields(std::span<const double> parameters) const;
    /// Empty unless it is discretised, and has a meaning at this point.
    std::optional<CoarseSystem> coarse(std::span<const double> parameters) const;

private:
    const Model* model_;
};

}  // namespace omegamap
