#include "atlas/writer.hpp"

#include <fmt/format.h>

#include <cerrno>
#include <cstring>

#include "atlas/storage/hdf5.hpp"

namespace omegamap {

struct AtlasWriter::State {
    std::filesystem::path path;
    const Layout* layout;
    hdf5::Handle file;
    std::vector<hdf5::Handle> datasets;
};

AtlasWriter::AtlasWriter(const std::filesystem::path& path, const Layout& layout, MPI_Comm ranks) {
    try {
        const hdf5::Handle access = hdf5::file_access();
        hdf5::check(H5Pset_fapl_mpio(access, ranks, MPI_INFO_NULL));
        // One rank reads the metadata for all.
        hdf5::check(H5Pset_all_coll_metadata_ops(access, true));
        hdf5::Handle file(H5Fopen(path.c_str(), H5F_ACC_RDWR, access));
        std::vector<hdf5::Handle> datasets = hdf5::open_columns(file, layout);
        state_ =
            std::make_unique<State>(State{path, &layout, std::move(file), std::move(datasets)});
    } catch (const hdf5::Error& error) {
        throw std::runtime_error(
            fmt::format("cannot open {} with MPI-IO: {}", path.string(), error.what()));
    }
}

AtlasWriter::~AtlasWriter() = default;

void AtlasWriter::write(std::uint64_t first, std::span<const std::string> rows,
                        const std::function<void()>& meanwhile) {
    const Layout& layout = *state_->layout;
    std::string values;
    for (std::size_t i = 0; i < layout.columns.size(); ++i) {
        const Column& column = layout.columns[i];
        values.clear();
        for (const std::string& row : rows) values.append(row, column.offset, column.bytes);
        if (values.empty()) continue;
        const hid_t dataset = state_->datasets[i], type = hdf5::type_of(column.element);
        const hdf5::Handle in_memory = hdf5::space_of({values.size() / H5Tget_size(type)});
        const hdf5::Handle in_file =
            hdf5::select(dataset, hdf5::slabs_of(layout, column, first, rows.size()));
        errno = 0;
        if (H5Dwrite(dataset, type, in_memory, in_file, H5P_DEFAULT, values.data()) < 0) {
            throw std::runtime_error(
                fmt::format("cannot write to {}: {}; the points written so far are safe",
                            state_->path.string(), errno ? std::strerror(errno) : "MPI-IO failed"));
        }
        if (meanwhile) meanwhile();
    }
}

}  // namespace omegamap
