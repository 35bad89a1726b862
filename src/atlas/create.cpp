#include "atlas/create.hpp"

#include <fmt/format.h>
#include <hdf5_hl.h>

#include <map>
#include <numeric>

#include "atlas/palette.hpp"
#include "atlas/storage/disk.hpp"
#include "atlas/storage/hdf5.hpp"
#include "model/write.hpp"

namespace omegamap {
namespace {

using hdf5::check, hdf5::Handle, hdf5::set_attribute;

/// A smaller dataset could be given space that HDF5 has used and freed, so it is filled with zeros.
/// A larger one gets new space, which reads as zeros without being written.
constexpr hsize_t small_dataset_bytes = 1 << 20;

template <class List, class Get>
std::string blank_separated(const List& list, Get get) {
    std::string text;
    for (const auto& item : list) text += (text.empty() ? "" : " ") + std::invoke(get, item);
    return text;
}

std::string colour_list(std::span<const std::uint32_t> colours) {
    return blank_separated(colours, [](std::uint32_t rgb) { return fmt::format("#{:06X}", rgb); });
}

void set_whole(hid_t object, const char* name, std::uint64_t value) {
    set_attribute(object, name, Element::uint64, &value);
}

std::string axis_names(const Survey& survey) {
    return blank_separated(survey.axes, [&](const Axis& axis) {
        return survey.model.parameters[axis.parameter].name;
    });
}

void describe_survey(hid_t file, const Survey& survey) {
    const Model& model = survey.model;
    set_attribute(file, "format", "omegamap atlas");
    set_whole(file, "format_version", atlas_format_version);
    set_attribute(file, "program_version", OMEGAMAP_VERSION);
    set_attribute(file, "survey", survey.text);
    set_attribute(file, "model", model.text);
    set_attribute(file, "model_normalized", write_model(model));
    set_attribute(file, "model_name", model.name);
    set_attribute(file, "title", model.title);
    set_attribute(file, "source", model.source);
    set_attribute(file, "variables", blank_separated(model.variables, &Variable::name));
    set_attribute(file, "claims", blank_separated(model.claims, &Claim::id));
    set_attribute(file, "axes", axis_names(survey));
    set_attribute(file, "parameters", blank_separated(model.parameters, &Parameter::name));
    std::vector<double> values = survey.parameters;
    for (const Axis& axis : survey.axes) values[axis.parameter] = Attractor::none;
    set_attribute(file, "parameter_values", Element::float64, values.data(), {values.size()});
    set_whole(file, "starts", survey.starts);
    set_whole(file, "seed", survey.seed);
    set_attribute(file, "tolerance", Element::float64, &survey.numerics.tolerance);
    set_whole(file, "shortcuts", survey.numerics.shortcuts ? 1 : 0);
    set_whole(file, "max_steps", survey.numerics.max_steps);
}

/// Lays out datasets so that netCDF-4 readers see named dimensions.
class Builder {
public:
    Builder(hid_t file, const Survey& survey) : file_(file), survey_(&survey), layout_(survey) {}

    void build() {
        for (std::size_t i = 0; i < layout_.grid.size(); ++i) {
            const Dimension& dimension = layout_.grid[i];
            if (survey_->samples > 0) continue;
            add_scale(dimension, H5T_IEEE_F64LE, survey_->axes[i].values.data());
        }
        for (const Column& column : layout_.columns) add_column(column);
        for (const Axis& axis : survey_->axes) describe_axis(axis);
        const auto open = [&](const char* name) {
            return Handle(H5Dopen2(file_, name, H5P_DEFAULT));
        };
        set_attribute(open("regime"), "flag_colors", colour_list(regime_colours));
        set_attribute(open("verdict"), "flag_colors", colour_list(verdict_colours));
        set_attribute(open("verdict"), "claims",
                      blank_separated(survey_->model.claims, &Claim::id));
    }

private:
    Handle add_dataset(const std::string& name, hid_t type, const std::vector<hsize_t>& shape,
                       H5D_alloc_time_t allocation) const {
        const Handle links(H5Pcreate(H5P_LINK_CREATE)), creation(H5Pcreate(H5P_DATASET_CREATE));
        check(H5Pset_char_encoding(links, H5T_CSET_UTF8));
        check(H5Pset_alloc_time(creation, allocation));
        if (std::reduce(shape.begin(), shape.end(), H5Tget_size(type), std::multiplies<hsize_t>()) <
            small_dataset_bytes) {
            check(H5Pset_fill_time(creation, H5D_FILL_TIME_ALLOC));
        }
        check(H5Pset_obj_track_times(creation, false));
        return Handle(H5Dcreate2(file_, name.c_str(), type, hdf5::space_of(shape), links, creation,
                                 H5P_DEFAULT));
    }

    /// Without `values` it takes no space, and has the name by which netCDF knows that.
    hid_t add_scale(const Dimension& dimension, hid_t type, const void* values) {
        Handle scale = add_dataset(dimension.name, type, {dimension.size}, H5D_ALLOC_TIME_LATE);
        if (values) check(H5Dwrite(scale, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values));
        const std::string bare = fmt::format(
            "This is a netCDF dimension but not a netCDF variable.{:10}", dimension.size);
        check(H5DSset_scale(scale, values ? dimension.name.c_str() : bare.c_str()));
        return scales_.emplace(dimension.name, std::move(scale)).first->second;
    }

    hid_t scale_of(const Dimension& dimension) {
        if (scales_.contains(dimension.name)) return scales_.at(dimension.name);
        if (dimension.labels.empty()) return add_scale(dimension, H5T_IEEE_F32LE, nullptr);
        const Handle type(H5Tcopy(H5T_C_S1));
        check(H5Tset_size(type, H5T_VARIABLE));
        check(H5Tset_cset(type, H5T_CSET_UTF8));
        std::vector<const char*> labels;
        labels.reserve(dimension.size);
        for (const std::string& label : dimension.labels) labels.push_back(label.c_str());
        return add_scale(dimension, type, labels.data());
    }

    void add_column(const Column& column) {
        const Handle dataset = add_dataset(column.name, hdf5::type_of(column.element),
                                           hdf5::shape_of(layout_, column), H5D_ALLOC_TIME_EARLY);
        unsigned place = 0;
        for (const Dimension& each : layout_.grid) {
            check(H5DSattach_scale(dataset, scale_of(each), place++));
        }
        for (const Dimension& each : column.inner) {
            check(H5DSattach_scale(dataset, scale_of(each), place++));
        }
        const bool is_axis =
            survey_->samples > 0 && &column < layout_.columns.data() + survey_->axes.size();
        if (is_axis) return;
        set_attribute(dataset, "long_name", column.about);
        if (survey_->samples > 0) set_attribute(dataset, "coordinates", axis_names(*survey_));
        if (column.meanings.empty()) return;
        std::vector<std::uint8_t> codes(column.meanings.size());
        std::iota(codes.begin(), codes.end(), 0);
        set_attribute(dataset, "flag_values", Element::uint8, codes.data(), {codes.size()});
        set_attribute(dataset, "flag_meanings", blank_separated(column.meanings, std::identity()));
    }

    void describe_axis(const Axis& axis) const {
        const Parameter& parameter = survey_->model.parameters[axis.parameter];
        const Handle dataset(H5Dopen2(file_, parameter.name.c_str(), H5P_DEFAULT));
        set_attribute(dataset, "about", parameter.about);
        set_attribute(dataset, "scale", omegamap::name(axis.scale));
        const std::array ends{axis.from, axis.to};
        set_attribute(dataset, "range", Element::float64, ends.data(), {ends.size()});
    }

    hid_t file_;
    const Survey* survey_;
    Layout layout_;
    std::map<std::string, Handle> scales_;
};

void write_skeleton(const std::filesystem::path& path, const Survey& survey) {
    const Handle access = hdf5::file_access(), creation(H5Pcreate(H5P_FILE_CREATE));
    check(H5Pset_link_creation_order(creation, H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED));
    check(H5Pset_obj_track_times(creation, false));
    // No checksum then spans two pages, to be written in halves.
    check(H5Pset_alignment(access, 1, sizeof(std::uint64_t)));
    Handle file(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, creation, access));
    describe_survey(file, survey);
    Builder(file, survey).build();
    file.close();
}

}  // namespace

void create_atlas(const std::filesystem::path& path, const Survey& survey) {
    const std::filesystem::path temporary = hidden_beside(path, "new");
    bool is_borrowed = false;
    try {
        std::filesystem::remove(temporary);
        // An empty file is reused, so that the atlas has its striping and permissions.
        if (is_empty_file(path)) {
            std::filesystem::rename(link_target(path), temporary);
            is_borrowed = true;
        }
        // First as a trial: HDF5 cannot close a file that it failed to write.
        reserve_space(temporary, atlas_bytes(survey));
        write_skeleton(temporary, survey);
        reserve_space(temporary, std::filesystem::file_size(temporary));
        replace_durably(temporary, path);
    } catch (const std::exception& error) {
        std::error_code ignored;
        if (is_borrowed) std::filesystem::resize_file(temporary, 0, ignored);
        if (is_borrowed && !ignored) std::filesystem::rename(temporary, link_target(path), ignored);
        std::filesystem::remove(temporary, ignored);
        throw std::runtime_error(fmt::format("cannot create {}: {}", path.string(), error.what()));
    }
}

}  // namespace omegamap
