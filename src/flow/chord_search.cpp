#include "flow/chord_search.hpp"

namespace omegamap {
namespace {

/// A peak stands out by this share of the rates beside it. One that stops an orbit does so by all.
constexpr double peak_prominence = 0.5;
/// The second derivative of a rate that a step resolves is below this many times its size.
constexpr double smooth_curvature = 64;
/// Along a chord that resolves it, a value departs from a line by less than this share.
constexpr double resolved_bend = 0.1;
/// And the error of the step changes it by less than this one.
constexpr double resolved_error = 0.01;
/// Where a chord is first sampled: off its middle, about which a value may be symmetric.
constexpr double inner_share = 0.45;
/// Halvings of the chord, and enclosures for one step. A jump takes all the former.
constexpr int chord_halvings = 36;
constexpr int most_enclosures = 160;
/// What an enclosure costs.
constexpr std::uint64_t enclosure_work = 8;

}  // namespace

ChordSearch::ChordSearch(const Tape& tape, Meter& meter)
    : meter_(&meter), values_(tape), enclosure_(tape, 1), sizes_(tape.outputs.size()) {}

void ChordSearch::bind(std::span<const double> parameters) {
    values_.bind(parameters);
    enclosure_.bind(Box(parameters.begin(), parameters.end()));
}

State ChordSearch::values_at(double share) {
    for (std::size_t i = 0; i < origin_.size(); ++i)
        values_.input(i) = origin_[i] + share * change_[i];
    values_.run();
    State values(sizes_.size());
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = values_.output(i);
    return values;
}

/// Against the values at `reach` to either side, and nearer.
bool ChordSearch::stands_out(std::size_t i, double share, double value, double reach) {
    for (const double gap : {reach, reach / 4, reach / 16}) {
        const Interval beside =
            hull(Interval(values_at(share - gap)[i]), Interval(values_at(share + gap)[i]));
        const double slack = std::max(peak_prominence * beside.size(),
                                      smooth_curvature / 2 * gap * gap * sizes_[i]) +
                             floors_[i] + 4 * enclosure_.centre(i).width();
        if (value < beside.lo - slack || value > beside.hi + slack) return true;
    }
    return false;
}

/// `first` and `last` are the values at the ends of this part of the chord.
bool ChordSearch::search(double from, double to, const State& first, const State& last, int depth) {
    if (depth > chord_halvings || ++enclosures_ > most_enclosures) return false;
    meter_->add(enclosure_work);
    const double middle = (from + to) / 2, reach = (to - from) / 2;
    for (std::size_t i = 0; i < origin_.size(); ++i) {
        const double centre = origin_[i] + middle * change_[i];
        const Interval slope(change_[i]);
        enclosure_.set_input(i, Interval(centre), plus_minus(centre, reach * std::abs(change_[i])),
                             std::span(&slope, change_[i] != 0 ? 1 : 0));
    }
    enclosure_.run(reach);
    State centre(first.size());
    bool enclosed = true;
    for (std::size_t i = 0; i < centre.size(); ++i) {
        centre[i] = enclosure_.centre(i).mid();
        const Interval ends = hull(Interval(first[i]), Interval(last[i]));
        if (std::isinf(floors_[i]) || !ends.finite()) continue;
        // Between ends of one sign the value must keep it.
        const double slack = peak_prominence * ends.size();
        const double floor = floors_[i] + 4 * enclosure_.centre(i).width();
        const Interval allowed(
            (ends.lo > 0 ? (1 - peak_prominence) * ends.lo : ends.lo - slack) - floor,
            (ends.hi < 0 ? (1 - peak_prominence) * ends.hi : ends.hi + slack) + floor);
        if (enclosure_.centre(i).apart_from(allowed) &&
            stands_out(i, middle, centre[i], std::min(reach, 0.125)))
            return true;
        enclosed = enclosed && enclosure_.range(i).within(allowed);
    }
    return !enclosed && (search(from, middle, first, centre, depth + 1) ||
                         search(middle, to, centre, last, depth + 1));
}

const State& ChordSearch::lay(const State& origin, const State& change) {
    origin_ = origin;
    change_ = change;
    first_ = values_at(0);
    last_ = values_at(1);
    const State& inner = inner_ = values_at(inner_share);
    for (std::size_t i = 0; i < sizes_.size(); ++i)
        sizes_[i] = std::max({std::abs(first_[i]), std::abs(inner[i]), std::abs(last_[i])});
    return sizes_;
}

bool ChordSearch::is_resolved(const State& floors) {
    for (const double share : {0.5, 0.2, 0.8}) {
        const State values = values_at(share);
        for (std::size_t i = 0; i < values.size(); ++i) {
            const double a = first_[i], b = last_[i];
            const double slack =
                resolved_bend * sizes_[i] + floors[i] + 4 * enclosure_.centre(i).width();
            if (!(std::abs(values[i] - std::lerp(a, b, share)) > slack)) continue;
            if (!(std::abs(std::log(values[i] / a) - share * std::log(b / a)) < resolved_bend))
                return false;
        }
    }
    return true;
}

bool ChordSearch::is_parabolic(const State& floors) {
    for (const double share : {0.15, 0.65, 0.85}) {
        const State values = values_at(share);
        const double bend = share * (1 - share) / (inner_share * (1 - inner_share));
        for (std::size_t i = 0; i < values.size(); ++i) {
            const auto line = [&](double at) { return std::lerp(first_[i], last_[i], at); };
            const double expected = line(share) + bend * (inner_[i] - line(inner_share));
            if (!(std::abs(values[i] - expected) <= resolved_bend * sizes_[i] + floors[i]) &&
                !std::isinf(floors[i]))
                return false;
        }
    }
    return true;
}

bool ChordSearch::is_insensitive(const State& error, const State& floors) {
    for (std::size_t i = 0; i < origin_.size(); ++i)
        values_.input(i) = origin_[i] + change_[i] + error[i];
    values_.run();
    for (std::size_t i = 0; i < last_.size(); ++i) {
        if (std::abs(values_.output(i) - last_[i]) >
            resolved_error * sizes_[i] + floors[i] + 4 * enclosure_.centre(i).width())
            return false;
    }
    return true;
}

bool ChordSearch::finds_peak(const State& floors) {
    floors_ = floors;
    enclosures_ = 0;
    return search(0, 1, first_, last_, 0);
}

}  // namespace omegamap
