#include "atlas/reader.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstring>

#include "atlas/storage/hdf5.hpp"
#include "model/read.hpp"
#include "omegamap/error.hpp"

namespace omegamap {
namespace {

/// Mathematical libraries may differ in the last places of a logarithmic axis.
constexpr double coordinate_tolerance = 1e-14;

InputError damaged(const std::filesystem::path& path, const std::exception& error) {
    return InputError(fmt::format("{} is damaged: {}", path.string(), error.what()));
}

hdf5::Handle open_atlas(const std::filesystem::path& path) {
    if (access(path.c_str(), R_OK) != 0) {
        throw InputError(fmt::format("cannot read {}: {}", path.string(), std::strerror(errno)));
    }
    if (!looks_like_atlas(path)) {
        throw InputError(path.string() + " is not an atlas: it is not an HDF5 file");
    }
    hdf5::Handle file(H5Fopen(path.c_str(), H5F_ACC_RDONLY, hdf5::file_access()));
    if (hdf5::text_attribute(file, "format") != "omegamap atlas") {
        throw InputError(path.string() + " is not an atlas: it is some other HDF5 file");
    }
    const std::uint64_t version = hdf5::whole_attribute(file, "format_version").value_or(0);
    if (version != atlas_format_version) {
        throw InputError(fmt::format("{} has format version {}, and this omegamap reads version {}",
                                     path.string(), version, atlas_format_version));
    }
    return file;
}

/// The survey of the file's texts, with the axes exactly as they were when it was made.
Survey stored_survey(hid_t file) {
    Survey survey;
    try {
        survey = parse_survey(hdf5::text_attribute(file, "survey").value_or(""),
                              hdf5::text_attribute(file, "model").value_or(""));
    } catch (const InputError& error) {
        throw hdf5::Error(error.what());
    }
    for (Axis& axis : survey.axes) {
        if (axis.values.empty()) continue;
        const std::string& name = survey.model.parameters[axis.parameter].name;
        std::vector<double> stored(axis.values.size());
        hdf5::check(H5Dread(hdf5::open_dataset(file, name, Element::float64, {stored.size()}),
                            H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, stored.data()));
        if (!same_coordinates(stored, axis.values)) {
            throw hdf5::Error("the values of the axis " + name + " are not those of its survey");
        }
        axis.values = stored;
    }
    return survey;
}

}  // namespace

bool same_coordinates(std::span<const double> a, std::span<const double> b) {
    return std::ranges::equal(a, b, [](double x, double y) {
        return std::abs(x - y) <= coordinate_tolerance * std::abs(y);
    });
}

bool looks_like_atlas(const std::filesystem::path& path) {
    std::error_code ignored;
    const hdf5::Handle quiet = hdf5::file_access();
    return std::filesystem::is_regular_file(path, ignored) && H5Fis_hdf5(path.c_str()) > 0;
}

struct AtlasReader::State {
    explicit State(const std::filesystem::path& at) : path(at), file(open_atlas(at)) {}

    /// Copies a column of the points from `first` on into their rows.
    void read(std::size_t i, std::uint64_t first, std::string& rows) const {
        const Column& column = layout.columns[i];
        const std::uint64_t count = rows.size() / layout.row_bytes;
        std::string values(count * column.bytes, '\0');
        for (const hdf5::Slab& slab : hdf5::slabs_of(layout, column, first, count)) {
            hdf5::check(H5Dread(datasets[i], hdf5::type_of(column.element),
                                hdf5::space_of(slab.extent), hdf5::select(datasets[i], {&slab, 1}),
                                H5P_DEFAULT, &values[slab.skip * column.bytes]));
        }
        for (std::uint64_t k = 0; k < count; ++k) {
            std::memcpy(&rows[k * layout.row_bytes + column.offset], &values[k * column.bytes],
                        column.bytes);
        }
    }

    void scan_block(std::uint64_t first, std::uint64_t count,
                    const std::function<void(const StoredPoint&)>& visit) const {
        const Column& marks = layout.columns.back();
        std::string rows(count * layout.row_bytes, '\0');
        const auto point_at = [&](std::uint64_t k) {
            return StoredPoint{first + k,
                               StoredPoint::State::done,
                               {&rows[k * layout.row_bytes], layout.row_bytes}};
        };
        // Checksums are written last and read first, so a point being written is just pending.
        read(layout.columns.size() - 1, first, rows);
        bool has_rest = false;
        for (std::uint64_t k = 0; k < count; ++k) {
            const StoredPoint point = point_at(k);
            const auto mark = point.get<std::uint32_t>(marks);
            if (mark == 0) {
                visit({point.index, StoredPoint::State::pending, {}});
                continue;
            }
            for (std::size_t i = 0; !has_rest && i + 1 < layout.columns.size(); ++i) {
                read(i, first, rows);
            }
            has_rest = true;
            const bool is_sound =
                mark == row_checksum(point.index, point.row.substr(0, marks.offset));
            visit(is_sound ? point : StoredPoint{point.index, StoredPoint::State::damaged, {}});
        }
    }

    std::filesystem::path path;
    hdf5::Handle file;
    Survey survey = stored_survey(file);
    std::string program_version = hdf5::text_attribute(file, "program_version").value_or("");
    Layout layout{survey};
    std::vector<hdf5::Handle> datasets = hdf5::open_columns(file, layout);
};

AtlasReader::AtlasReader(const std::filesystem::path& path) {
    try {
        state_ = std::make_unique<State>(path);
    } catch (const hdf5::Error& error) {
        throw damaged(path, error);
    }
}

AtlasReader::~AtlasReader() = default;

const Survey& AtlasReader::survey() const { return state_->survey; }
const Layout& AtlasReader::layout() const { return state_->layout; }
const std::string& AtlasReader::program_version() const { return state_->program_version; }

void AtlasReader::scan(std::uint64_t first, std::uint64_t count,
                       const std::function<void(const StoredPoint&)>& visit) const {
    const std::uint64_t block = layout().block_rows();
    try {
        for (std::uint64_t skip = 0; skip < count; skip += block) {
            state_->scan_block(first + skip, std::min(block, count - skip), visit);
        }
    } catch (const hdf5::Error& error) {
        throw damaged(state_->path, error);
    }
}

}  // namespace omegamap
