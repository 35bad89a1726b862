#include "claims/cycles/annulus_file.hpp"

#include <fmt/format.h>

#include "model/reader/fields.hpp"

namespace omegamap {
namespace {

std::string curve_text(std::string_view key, const ClosedCurve& curve) {
    std::string text = fmt::format("{} = [\n", key);
    for (const auto& [a, b, c] : curve.arcs) {
        text += fmt::format("  [{}, {}, {}, {}, {}, {}],\n", a[0], a[1], b[0], b[1], c[0], c[1]);
    }
    return text + "]\n";
}

ClosedCurve curve_of(const Entry& entry) {
    ClosedCurve curve;
    for (const Entry& row : list_of(entry)) {
        if (row.kind != Entry::Kind::list || row.items.size() != 6) {
            row.place.fail("an arc must be six numbers: its first three control points");
        }
        auto& points = curve.arcs.emplace_back();
        for (std::size_t k = 0; k < 6; ++k) points[k / 2][k % 2] = number_of(row.items[k]);
    }
    if (curve.arcs.size() < 3) entry.place.fail("a curve needs three arcs or more");
    return curve;
}

}  // namespace

std::string write_annuli(std::span<const Annulus> annuli) {
    if (annuli.empty()) return "";
    std::string text =
        "\n# Closed curves of cubic Bezier arcs, with populations as natural logarithms. A row is\n"
        "# three control points, and the fourth begins the next row.";
    for (const Annulus& annulus : annuli) {
        text += "\n[[annuli]]\n" + curve_text("outer", annulus.outer) +
                curve_text("inner", annulus.inner);
    }
    return text;
}

std::vector<Annulus> read_annuli(const Entry& list) {
    std::vector<Annulus> annuli;
    for (const Entry& table : list_of(list)) {
        const Fields fields(table, "[[annuli]]", {"outer", "inner"});
        annuli.push_back({curve_of(fields.require("outer")), curve_of(fields.require("inner"))});
    }
    return annuli;
}

}  // namespace omegamap
