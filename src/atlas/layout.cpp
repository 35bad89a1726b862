#include "atlas/layout.hpp"

#include <zlib.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <stdexcept>

#include "atlas/storage/bytes.hpp"

namespace omegamap {
namespace {

static_assert(std::endian::native == std::endian::little, "checksums are of little-endian rows");

/// Large enough that a call to HDF5 costs little, small beside a rank's other memory.
constexpr std::uint64_t block_bytes = 4 << 20;
/// HDF5's own headers and heaps.
constexpr std::uint64_t header_bytes = 26'000;

using Fill = decltype(Column::fill);

template <class Code>
std::vector<std::string> names_of(Code first, Code last) {
    std::vector<std::string> names;
    for (auto code = static_cast<int>(first); code <= static_cast<int>(last); ++code) {
        names.emplace_back(name(static_cast<Code>(code)));
    }
    return names;
}

template <class Stored, class Value>
void put(std::string& row, Value value) {
    auto stored = static_cast<Stored>(value);
    if constexpr (std::is_floating_point_v<Stored>) {
        // One pattern of bits for every NaN.
        if (std::isnan(stored)) stored = Attractor::none;
    }
    append_bytes(row, stored);
}

/// `get` gives a list from a record.
template <class Stored, class Get>
Fill each_of(Get get) {
    return [=](std::string& row, const Record& record) {
        for (const auto value : get(record)) put<Stored>(row, value);
    };
}

/// `get(attractor, i)` gives `width` values for each attractor that there is room for.
template <class Stored, class Get>
Fill per_attractor(std::size_t room, std::size_t width, Get get) {
    return [=](std::string& row, const Record& record) {
        const Attractor absent = [] {
            Attractor none;
            none.outcome = Outcome{};
            return none;
        }();
        const std::vector<Attractor>& found = record.portrait.attractors;
        for (std::size_t k = 0; k < room; ++k) {
            for (std::size_t i = 0; i < width; ++i) {
                put<Stored>(row, get(k < found.size() ? found[k] : absent, i));
            }
        }
    };
}

std::vector<Column> point_columns(const Model& model) {
    const Dimension outcome{"outcome", outcome_count,
                            names_of(Outcome::extinction, Outcome::undecided)};
    const Dimension reason{"reason", reason_count, names_of(Reason::budget, Reason::undefined)};
    Dimension claim{"claim", model.claims.size()};
    for (const Claim& each : model.claims) claim.labels.push_back(each.id);
    const auto hypotheses = [](std::string& row, const Record& record) {
        for (const Truth truth : record.hypotheses) {
            put<std::uint8_t>(row, truth == Truth::yes ? 1 : truth == Truth::no ? 2 : 3);
        }
    };
    // clang-format off
    return {
        {"count", Element::uint32, {outcome}, "starts with each outcome",
         each_of<std::uint32_t>([](const Record& r) { return r.portrait.counts; })},
        {"undecided", Element::uint32, {reason}, "undecided starts by reason",
         each_of<std::uint32_t>([](const Record& r) { return r.portrait.reasons; })},
        {"attractors", Element::uint32, {}, "attractors found",
         [](auto& row, const Record& r) { put<std::uint32_t>(row, r.portrait.attractors.size()); }},
        {"steps", Element::uint64, {}, "work done, in explicit steps",
         [](auto& row, const Record& r) { put<std::uint64_t>(row, r.portrait.steps); }},
        {"verdict", Element::uint8, {claim}, "verdict on each claim",
         each_of<std::uint8_t>([](const Record& r) { return r.verdicts; }),
         names_of(Verdict::pending, Verdict::unknown)},
        {"hypothesis", Element::uint8, {claim}, "whether each claim's hypothesis is met",
         hypotheses, {"pending", "holds", "fails", "unknown"}},
    };
    // clang-format on
}

std::vector<Column> space_columns(const Model& model) {
    if (!model.space) return {};
    return {{"coarse_grid",
             Element::uint8,
             {},
             "1 if the cells are too wide for these parameters",
             [](auto& row, const Record& r) { put<std::uint8_t>(row, r.portrait.coarse_grid); }}};
}

std::vector<Column> attractor_columns(const Model& model, std::size_t room) {
    const std::size_t n = model.variables.size();
    const Dimension attractor{"attractor", room};
    Dimension variable{"variable", n};
    for (const Variable& each : model.variables) variable.labels.push_back(each.name);
    std::vector<std::string> outcomes = names_of(Outcome::extinction, Outcome::unbounded);
    outcomes.insert(outcomes.begin(), "none");
    const auto field = [](auto member) {
        return [=](const Attractor& a, std::size_t) { return a.*member; };
    };
    const auto by_variable = [&](std::vector<double> Attractor::*member) {
        return per_attractor<double>(room, n, [=](const Attractor& a, std::size_t i) {
            return i < (a.*member).size() ? (a.*member)[i] : Attractor::none;
        });
    };
    const auto survives = [](const Attractor& a, std::size_t i) { return a.survivors >> i & 1; };
    const std::vector both{attractor, variable};
    // clang-format off
    return {
        {"attractor_outcome", Element::uint8, {attractor}, "outcome",
         per_attractor<std::uint8_t>(room, 1, field(&Attractor::outcome)), outcomes},
        {"attractor_motion", Element::uint8, {attractor}, "motion of the survivors",
         per_attractor<std::uint8_t>(room, 1, field(&Attractor::motion)),
         names_of(Motion::none, Motion::heteroclinic)},
        {"attractor_survivors", Element::uint8, both, "1 if the variable does not die out",
         per_attractor<std::uint8_t>(room, n, survives)},
        {"attractor_count", Element::uint32, {attractor}, "starts that reached it",
         per_attractor<std::uint32_t>(room, 1, field(&Attractor::count))},
        {"attractor_period", Element::float64, {attractor}, "period",
         per_attractor<double>(room, 1, field(&Attractor::period))},
        {"attractor_exponent", Element::float64, {attractor}, "largest Lyapunov exponent",
         per_attractor<double>(room, 1, field(&Attractor::exponent))},
        {"attractor_min", Element::float64, both, "minimum", by_variable(&Attractor::min)},
        {"attractor_log10_min", Element::float64, both, "log10 of the minimum",
         by_variable(&Attractor::log10_min)},
        {"attractor_max", Element::float64, both, "maximum", by_variable(&Attractor::max)},
        {"attractor_mean", Element::float64, both, "mean over time", by_variable(&Attractor::mean)},
        {"attractor_start", Element::float64, both, "the first start that reached it",
         by_variable(&Attractor::start)},
        {"attractor_first_start", Element::uint32, {attractor}, "that start's number",
         per_attractor<std::uint32_t>(room, 1, field(&Attractor::first_start))},
    };
    // clang-format on
}

std::size_t size_of(const Column& column) {
    std::size_t bytes = column.element == Element::uint8    ? 1
                        : column.element == Element::uint32 ? 4
                                                            : 8;
    for (const Dimension& dimension : column.inner) bytes *= dimension.size;
    return bytes;
}

}  // namespace

Layout::Layout(const Survey& survey) {
    if (survey.samples > 0) grid.push_back({"sample", survey.samples});
    for (const Axis& axis : survey.axes) {
        const Parameter& parameter = survey.model.parameters[axis.parameter];
        const auto value = [i = axis.parameter](std::string& row, const Record& record) {
            put<double>(row, record.parameters[i]);
        };
        if (survey.samples > 0) {
            columns.push_back({parameter.name, Element::float64, {}, parameter.about, value});
        } else {
            grid.push_back({parameter.name, axis.values.size()});
        }
    }
    for (const Dimension& dimension : grid) points *= dimension.size;

    for (const auto& part : {point_columns(survey.model), space_columns(survey.model),
                             attractor_columns(survey.model, survey.numerics.attractors)}) {
        columns.insert(columns.end(), part.begin(), part.end());
    }
    const auto regime = [](std::string& row, const Record& record) {
        put<std::uint8_t>(row, record.portrait.regime());
    };
    const std::vector<std::string> regimes = names_of(Regime::pending, Regime::multistable);
    columns.push_back({"regime", Element::uint8, {}, "regime", regime, regimes});
    columns.push_back({"checksum", Element::uint32, {}, "CRC-32 of the point; 0 if pending", {}});
    for (Column& each : columns) {
        each.offset = row_bytes;
        each.bytes = size_of(each);
        row_bytes += each.bytes;
    }
}

const Column* Layout::find_column(std::string_view name) const {
    const auto found = std::find_if(columns.begin(), columns.end(),
                                    [&](const Column& each) { return each.name == name; });
    return found == columns.end() ? nullptr : &*found;
}

const Column& Layout::column(std::string_view name) const {
    const Column* const found = find_column(name);
    if (found == nullptr) throw std::logic_error("no column " + std::string(name));
    return *found;
}

std::string Layout::row(std::uint64_t index, const Record& record) const {
    std::string bytes;
    bytes.reserve(row_bytes);
    for (const Column& each : columns) {
        if (each.fill) {
            each.fill(bytes, record);
        } else {
            append_bytes(bytes, row_checksum(index, bytes));
        }
        if (bytes.size() != each.offset + each.bytes) {
            throw std::logic_error("a point has the wrong number of values for " + each.name);
        }
    }
    return bytes;
}

std::uint64_t Layout::block_rows() const {
    return std::max<std::uint64_t>(block_bytes / row_bytes, 1);
}

std::uint32_t row_checksum(std::uint64_t index, std::string_view values) {
    uLong crc = crc32_z(0, reinterpret_cast<const Bytef*>(&index), sizeof index);
    crc = crc32_z(crc, reinterpret_cast<const Bytef*>(values.data()), values.size());
    return crc == 0 ? 1 : static_cast<std::uint32_t>(crc);
}

std::uint64_t atlas_bytes(const Survey& survey) {
    const Layout layout(survey);
    std::uint64_t bytes = header_bytes + survey.text.size() + 2 * survey.model.text.size();
    for (const Axis& axis : survey.axes) bytes += sizeof(double) * axis.values.size();
    return bytes + layout.points * layout.row_bytes;
}

}  // namespace omegamap
