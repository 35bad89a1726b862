// Checked calls to HDF5, for this folder alone.
#pragma once

#include <hdf5.h>

#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "atlas/layout.hpp"

namespace omegamap::hdf5 {

class Error : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// Throws the library's own account of the failure if `status` is negative.
hid_t check(hid_t status);

/// Owns a file, dataset, attribute, space, type or property list.
class Handle {
public:
    explicit Handle(hid_t id) : id_(check(id)) {}
    Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
    ~Handle() {
        if (id_ >= 0) H5Idec_ref(id_);
    }

    /// For a file, where it matters whether closing worked.
    void close() { check(H5Idec_ref(std::exchange(id_, H5I_INVALID_HID))); }
    operator hid_t() const { return id_; }

private:
    hid_t id_;
};

/// The properties that every atlas is opened with.
Handle file_access();
hid_t type_of(Element element);
Handle space_of(const std::vector<hsize_t>& shape);
std::vector<hsize_t> shape_of(const Layout& layout, const Column& column);
/// Throws unless the dataset has this type and shape.
Handle open_dataset(hid_t file, const std::string& name, Element element,
                    const std::vector<hsize_t>& shape);
/// One for each column, in order.
std::vector<Handle> open_columns(hid_t file, const Layout& layout);

/// A box of a dataset that holds some consecutive points.
struct Slab {
    std::uint64_t skip = 0;  ///< the points of the run that come before it
    std::vector<hsize_t> start, extent;
};

/// A run of points is at most 2d - 1 boxes in a grid of d axes.
std::vector<Slab> slabs_of(const Layout& layout, const Column& column, std::uint64_t first,
                           std::uint64_t count);

/// The dataset's space, with these boxes selected. HDF5 moves adjacent boxes in one call to the
/// file system, but walks a single box faster.
Handle select(hid_t dataset, std::span<const Slab> slabs);

void set_attribute(hid_t object, const char* name, const std::string& text);
void set_attribute(hid_t object, const char* name, Element element, const void* values,
                   const std::vector<hsize_t>& shape = {});
std::optional<std::string> text_attribute(hid_t object, const char* name);
std::optional<std::uint64_t> whole_attribute(hid_t object, const char* name);

}  // namespace omegamap::hdf5
