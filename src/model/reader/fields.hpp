// Entries to typed values. Everything here throws InputError at the entry's place.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "expr/tree.hpp"
#include "model/model.hpp"
#include "model/text/document.hpp"

namespace omegamap {

/// A table whose keys are ours: they match in any letter case, and any other is an error.
class Fields {
public:
    /// `what` names the table in messages. The entry must outlive this.
    Fields(const Entry& table, std::string what, const std::vector<std::string>& keys);

    const Entry* find(std::string_view key) const;
    const Entry& require(std::string_view key) const;

private:
    const Entry* table_;
    std::string what_;
};

/// The entries of a table whose keys are the user's names; none if there is no table.
const std::vector<Entry>& named_entries(const Entry* table);
const std::vector<Entry>& list_of(const Entry& entry);
/// The items of a list, or the entry alone if it is not one.
std::vector<Entry> one_or_more(const Entry& entry);
/// A list of exactly two.
const std::vector<Entry>& pair_of(const Entry& entry);

const std::string& text_of(const Entry& entry);
Tree tree_of(const Entry& entry);
/// Without quotes, 1-5 may be a range, 10-3 a power, 2020-01-01 a date and [1 -2] two numbers.
void refuse_bare_sum(const Entry& entry, const Tree& tree);
/// A finite number, or arithmetic on numbers and pi.
double number_of(const Entry& entry);
/// `what` is counted, for the message that names the limit `most`.
std::uint64_t whole_of(const Entry& entry, std::uint64_t least, std::uint64_t most,
                       std::string_view what);
bool truth_of(const Entry& entry);
Scale scale_of(const Entry& entry);

/// Refuses the entry if `count` of `what` is over `limit`.
void check_count(const Entry& entry, std::uint64_t count, std::uint64_t limit,
                 std::string_view what);

/// The index of the parameter that the entry's key names.
std::size_t parameter_of(const Entry& entry, const Model& model);
/// A number within the parameter's bounds.
double value_for(const Entry& entry, const Parameter& parameter);

}  // namespace omegamap
