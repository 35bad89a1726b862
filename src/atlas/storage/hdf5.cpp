#include "atlas/storage/hdf5.hpp"

#include <algorithm>

namespace omegamap::hdf5 {
namespace {

/// None if there is no such attribute, or it is not a single value of that class.
std::optional<Handle> open_scalar(hid_t object, const char* name, H5T_class_t kind) {
    if (check(H5Aexists(object, name)) == 0) return {};
    Handle attribute(H5Aopen(object, name, H5P_DEFAULT));
    const Handle type(H5Aget_type(attribute));
    if (H5Tget_class(type) != kind || H5Tis_variable_str(type) > 0) return {};
    if (H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute))) != 1) return {};
    return attribute;
}

}  // namespace

hid_t check(hid_t status) {
    if (status >= 0) return status;
    std::string cause;
    const auto innermost = [](unsigned, const H5E_error2_t* error, void* target) {
        *static_cast<std::string*>(target) = error->desc ? error->desc : "";
        return herr_t{1};
    };
    H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, innermost, &cause);
    throw Error(cause.empty() ? "HDF5 failed" : cause);
}

Handle file_access() {
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
    Handle access(H5Pcreate(H5P_FILE_ACCESS));
    // The 1.8 format has large attributes and checksums on its metadata. Later ones mark a file as
    // open, and would not open it again after a kill.
    check(H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18));
    // Writers have the lock of atlas/storage/disk.hpp, and readers are always welcome.
    check(H5Pset_file_locking(access, false, true));
    // With a buffer, a reader of a live atlas could get a new checksum and old values.
    check(H5Pset_sieve_buf_size(access, 0));
    return access;
}

hid_t type_of(Element element) {
    switch (element) {
        case Element::uint8: return H5T_STD_U8LE;
        case Element::uint32: return H5T_STD_U32LE;
        case Element::uint64: return H5T_STD_U64LE;
        default: return H5T_IEEE_F64LE;
    }
}

Handle space_of(const std::vector<hsize_t>& shape) {
    return Handle(shape.empty()
                      ? H5Screate(H5S_SCALAR)
                      : H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr));
}

std::vector<hsize_t> shape_of(const Layout& layout, const Column& column) {
    std::vector<hsize_t> shape;
    for (const auto* dimensions : {&layout.grid, &column.inner}) {
        for (const Dimension& dimension : *dimensions) shape.push_back(dimension.size);
    }
    return shape;
}

Handle open_dataset(hid_t file, const std::string& name, Element element,
                    const std::vector<hsize_t>& shape) {
    Handle dataset(H5Dopen2(file, name.c_str(), H5P_DEFAULT));
    const Handle space(H5Dget_space(dataset));
    std::vector<hsize_t> found(check(H5Sget_simple_extent_ndims(space)));
    check(H5Sget_simple_extent_dims(space, found.data(), nullptr));
    if (found != shape || check(H5Tequal(Handle(H5Dget_type(dataset)), type_of(element))) == 0) {
        throw Error("'" + name + "' does not have the type and shape that its survey gives");
    }
    return dataset;
}

std::vector<Handle> open_columns(hid_t file, const Layout& layout) {
    std::vector<Handle> datasets;
    datasets.reserve(layout.columns.size());
    for (const Column& column : layout.columns) {
        datasets.push_back(
            open_dataset(file, column.name, column.element, shape_of(layout, column)));
    }
    return datasets;
}

std::vector<Slab> slabs_of(const Layout& layout, const Column& column, std::uint64_t first,
                           std::uint64_t count) {
    const std::vector<hsize_t> shape = shape_of(layout, column);
    std::vector<Slab> slabs;
    for (std::uint64_t skip = 0; skip < count && column.bytes > 0;) {
        // The largest box that starts here: whole in the last axes, one thick in the first.
        std::vector<hsize_t> start(shape.size()), extent = shape;
        std::uint64_t rest = first + skip, points = 1;
        bool is_whole = true;
        for (std::size_t axis = layout.grid.size(); axis-- > 0;) {
            start[axis] = rest % shape[axis];
            rest /= shape[axis];
            extent[axis] =
                is_whole ? std::min<hsize_t>(shape[axis] - start[axis], (count - skip) / points)
                         : 1;
            is_whole = is_whole && extent[axis] == shape[axis];
            points *= extent[axis];
        }
        slabs.push_back({skip, std::move(start), std::move(extent)});
        skip += points;
    }
    return slabs;
}

Handle select(hid_t dataset, std::span<const Slab> slabs) {
    Handle space(H5Dget_space(dataset));
    for (const Slab& slab : slabs) {
        check(H5Sselect_hyperslab(space, &slab == slabs.data() ? H5S_SELECT_SET : H5S_SELECT_OR,
                                  slab.start.data(), nullptr, slab.extent.data(), nullptr));
    }
    return space;
}

void set_attribute(hid_t object, const char* name, const std::string& text) {
    const Handle type(H5Tcopy(H5T_C_S1));
    check(H5Tset_size(type, text.size() + 1));
    check(H5Tset_cset(type, H5T_CSET_UTF8));
    const Handle attribute(H5Acreate2(object, name, type, space_of({}), H5P_DEFAULT, H5P_DEFAULT));
    check(H5Awrite(attribute, type, text.c_str()));
}

void set_attribute(hid_t object, const char* name, Element element, const void* values,
                   const std::vector<hsize_t>& shape) {
    const hid_t type = type_of(element);
    const Handle attribute(
        H5Acreate2(object, name, type, space_of(shape), H5P_DEFAULT, H5P_DEFAULT));
    check(H5Awrite(attribute, type, values));
}

std::optional<std::string> text_attribute(hid_t object, const char* name) {
    const std::optional<Handle> attribute = open_scalar(object, name, H5T_STRING);
    if (!attribute) return {};
    const Handle type(H5Aget_type(*attribute));
    std::string text(H5Tget_size(type), '\0');
    check(H5Aread(*attribute, type, text.data()));
    if (text.ends_with('\0')) text.pop_back();
    return text;
}

std::optional<std::uint64_t> whole_attribute(hid_t object, const char* name) {
    const std::optional<Handle> attribute = open_scalar(object, name, H5T_INTEGER);
    if (!attribute) return {};
    std::uint64_t value = 0;
    check(H5Aread(*attribute, H5T_NATIVE_UINT64, &value));
    return value;
}

}  // namespace omegamap::hdf5
