#include "outcome/census/mixed_cells.hpp"

#include <algorithm>

namespace omegamap {
namespace {

/// A point on the edge of a basin then rarely has all its cell on one side.
constexpr std::size_t largest_cell = 10;

/// A k-d tree that is built only where labels differ.
class Partition {
public:
    Partition(const Matrix& points, std::span<const std::optional<std::int32_t>> labels)
        : points_(points), labels_(labels) {}

    std::vector<std::size_t> found;

    /// Each cut leaves this share of a cell's points below it.
    void search(std::span<std::size_t> cell, double share) {
        const auto differs = [&](std::size_t k) { return labels_[k] != labels_[cell.front()]; };
        if (std::ranges::none_of(cell, differs)) return;
        if (cell.size() <= largest_cell) {
            found.insert(found.end(), cell.begin(), cell.end());
            return;
        }
        const Eigen::Index axis = widest_axis(cell);
        const auto below = static_cast<std::size_t>(share * static_cast<double>(cell.size()));
        std::ranges::nth_element(cell, cell.begin() + static_cast<std::ptrdiff_t>(below), {},
                                 [&](std::size_t k) { return at(axis, k); });
        search(cell.first(below), share);
        search(cell.subspan(below), share);
    }

private:
    double at(Eigen::Index axis, std::size_t k) const {
        return points_(axis, static_cast<Eigen::Index>(k));
    }

    Eigen::Index widest_axis(std::span<const std::size_t> cell) const {
        Eigen::Index widest = 0;
        double width = 0;
        for (Eigen::Index axis = 0; axis < points_.rows(); ++axis) {
            const auto [low, high] =
                std::ranges::minmax(cell, {}, [&](std::size_t k) { return at(axis, k); });
            if (at(axis, high) - at(axis, low) <= width) continue;
            width = at(axis, high) - at(axis, low);
            widest = axis;
        }
        return widest;
    }

    const Matrix& points_;
    std::span<const std::optional<std::int32_t>> labels_;
};

}  // namespace

std::vector<std::size_t> in_mixed_cells(const Matrix& points,
                                        std::span<const std::optional<std::int32_t>> labels) {
    std::vector<std::size_t> labelled;
    for (std::size_t k = 0; k < labels.size(); ++k) {
        if (labels[k]) labelled.push_back(k);
    }
    Partition partition(points, labels);
    for (const double share : {0.5, 0.4}) partition.search(labelled, share);
    std::vector<std::size_t>& found = partition.found;
    std::ranges::sort(found);
    found.erase(std::unique(found.begin(), found.end()), found.end());
    return found;
}

}  // namespace omegamap
