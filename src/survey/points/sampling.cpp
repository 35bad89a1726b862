#include "survey/points/sampling.hpp"

#include <numeric>
#include <unordered_set>

namespace omegamap {

Sampling::Sampling(const Survey& survey)
    : survey_(&survey), sobol_(survey.axes.size(), survey.seed) {}

std::vector<double> Sampling::parameters(std::uint64_t index) const {
    std::vector<double> values = survey_->parameters;
    for (std::size_t i = survey_->axes.size(); i-- > 0;) {
        const Axis& axis = survey_->axes[i];
        if (survey_->samples > 0) {
            values[axis.parameter] = axis_value(axis, sobol_.share(index, i));
        } else {
            values[axis.parameter] = axis.values[index % axis.values.size()];
            index /= axis.values.size();
        }
    }
    return values;
}

std::vector<std::uint64_t> Sampling::scattered(std::uint64_t count) const {
    std::vector<std::uint64_t> indices;
    if (survey_->samples > 0) {
        indices.resize(count);
        std::iota(indices.begin(), indices.end(), 0);
        return indices;
    }
    // The grid's cells, in the order in which the Sobol sequence first meets them.
    std::unordered_set<std::uint64_t> met;
    for (std::uint64_t draw = 0; indices.size() < count; ++draw) {
        std::uint64_t index = 0;
        for (std::size_t i = 0; i < survey_->axes.size(); ++i) {
            const std::size_t size = survey_->axes[i].values.size();
            index = index * size + static_cast<std::uint64_t>(sobol_.share(draw, i) * size);
        }
        if (met.insert(index).second) indices.push_back(index);
    }
    return indices;
}

}  // namespace omegamap
