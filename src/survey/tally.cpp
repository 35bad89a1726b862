#include "survey/tally.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace omegamap {
namespace {

/// Cells are made large enough for this many samples each, so that few stay empty.
constexpr double samples_per_cell = 2;

/// Finds the cell of a point along one direction of the map.
class Binning {
public:
    Binning(const AtlasReader& atlas, std::size_t number, std::size_t most_cells) {
        const Survey& survey = atlas.survey();
        if (number >= survey.axes.size()) return;
        const Axis& source = survey.axes[number];
        axis = {survey.model.parameters[source.parameter].name, std::min(source.from, source.to),
                std::max(source.from, source.to), source.scale};
        if (survey.samples > 0) {
            column_ = &atlas.layout().column(axis.name);
            const double cells = static_cast<double>(survey.samples) / samples_per_cell;
            const double side = survey.axes.size() > 1 ? std::sqrt(cells) : cells;
            axis.cells = std::clamp<std::size_t>(static_cast<std::size_t>(side), 1, most_cells);
            return;
        }
        const std::size_t size = source.values.size();
        axis.cells = std::min(size, most_cells);
        std::vector<std::size_t> rising(size);
        std::iota(rising.begin(), rising.end(), 0);
        std::ranges::sort(rising, {}, [&](std::size_t i) { return source.values[i]; });
        cells_.resize(size);
        for (std::size_t i = 0; i < size; ++i) cells_[rising[i]] = i * axis.cells / size;
        for (std::size_t i = number + 1; i < survey.axes.size(); ++i) {
            stride_ *= survey.axes[i].values.size();
        }
    }

    /// None for a pending sample.
    std::optional<std::size_t> cell(const StoredPoint& point) const {
        if (!column_) return cells_[point.index / stride_ % cells_.size()];
        if (point.state != StoredPoint::State::done) return {};
        const auto place = [&](double x) { return axis.scale == Scale::log ? std::log(x) : x; };
        const double share = (place(point.get<double>(*column_)) - place(axis.low)) /
                             (place(axis.high) - place(axis.low));
        const auto cells = static_cast<double>(axis.cells);
        return static_cast<std::size_t>(std::fmin(std::fmax(share * cells, 0), cells - 1));
    }

    MapAxis axis;

private:
    const Column* column_ = nullptr;     ///< of a sampled axis
    std::vector<std::size_t> cells_{0};  ///< by place along a grid's axis
    std::uint64_t stride_ = 1;
};

class Counter {
public:
    explicit Counter(const AtlasReader& atlas)
        : room_(atlas.survey().numerics.attractors), layout_(&atlas.layout()) {
        counts.verdicts.resize(atlas.survey().model.claims.size());
        counts.first_violation.resize(counts.verdicts.size());
        coarse_grid_ = layout_->find_column("coarse_grid");
    }

    /// Returns the point's regime.
    std::size_t add(const StoredPoint& point) {
        if (point.state != StoredPoint::State::done) {
            counts.damaged += point.state == StoredPoint::State::damaged ? 1 : 0;
            ++counts.regimes[0];
            for (VerdictCounts& claim : counts.verdicts) ++claim[0];
            return 0;
        }
        for (std::size_t i = 0; i < counts.verdicts.size(); ++i) {
            const auto verdict = point.get<Verdict>(*verdict_, i);
            ++counts.verdicts[i].at(static_cast<std::size_t>(verdict));
            if (verdict == Verdict::violated && !counts.first_violation[i]) {
                counts.first_violation[i] = point.index;
            }
        }
        for (std::size_t i = 0; i < reason_count; ++i) {
            const auto starts = point.get<std::uint32_t>(*undecided_, i);
            counts.undecided_starts[i] += starts;
            counts.undecided_points[i] += starts > 0 ? 1 : 0;
        }
        const std::uint64_t attractors = point.get<std::uint32_t>(*attractors_);
        counts.overflowing += attractors > room_ ? 1 : 0;
        counts.most_attractors = std::max(counts.most_attractors, attractors);
        if (coarse_grid_) counts.coarse_grid += point.get<std::uint8_t>(*coarse_grid_);
        counts.steps += point.get<std::uint64_t>(*steps_);
        const auto regime = point.get<std::uint8_t>(*regime_);
        ++counts.regimes.at(regime);
        return regime;
    }

    Tally counts;

private:
    std::size_t room_;
    const Layout* layout_;
    const Column* regime_ = &layout_->column("regime");
    const Column* verdict_ = &layout_->column("verdict");
    const Column* undecided_ = &layout_->column("undecided");
    const Column* attractors_ = &layout_->column("attractors");
    const Column* steps_ = &layout_->column("steps");
    const Column* coarse_grid_ = nullptr;
};

}  // namespace

Tally tally(const AtlasReader& atlas, std::size_t width, std::size_t height) {
    const Binning across(atlas, 0, width), up(atlas, 1, height);
    Counter counter(atlas);
    RegimeMap& map = counter.counts.map;
    map = {across.axis, up.axis, std::vector<RegimeCounts>(across.axis.cells * up.axis.cells)};
    atlas.scan(0, atlas.layout().points, [&](const StoredPoint& point) {
        const std::size_t regime = counter.add(point);
        const auto x = across.cell(point), y = up.cell(point);
        if (x && y) ++map.cells[*y * map.across.cells + *x][regime];
    });
    return counter.counts;
}

}  // namespace omegamap
