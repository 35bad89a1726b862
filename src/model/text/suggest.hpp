// What the user may have meant.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace omegamap {

/// ASCII letters only, whatever the locale.
std::string lower_case(std::string_view text);

/// In lower case, without underscores and with Greek letters by their names: `α_1` is like
/// `Alpha1`.
std::string likeness(std::string_view word);

/// "; did you mean 'x'?" if one of `known` is near `word`; otherwise empty.
std::string suggest_nearest(std::string_view word, const std::vector<std::string>& known);

/// The same, but failing that it lists `known`, or the first of them.
std::string suggest_or_list(std::string_view word, const std::vector<std::string>& known);

/// The same for a key, which may also be a top-level one that was written below a [table].
std::string suggest_key(std::string_view key, const std::vector<std::string>& known);

/// "; for a product, write x*y" if `word` is some of `known` run together; otherwise empty.
std::string suggest_product(std::string_view word, const std::vector<std::string>& known);

}  // namespace omegamap
