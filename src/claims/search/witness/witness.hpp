// A counterexample, and the self-contained file that holds it.
#pragma once

#include <filesystem>
#include <string>

#include "claims/terms/terms.hpp"
#include "outcome/classifier.hpp"

namespace omegamap {

/// The latest. A file gets the earliest version that has all its keys.
inline constexpr int witness_format_version = 2;
/// The starts of a point in a search, which gains more from many points than from many starts.
inline constexpr std::size_t search_starts = 16;

struct Witness {
    std::vector<double> parameters;
    Evidence evidence = Evidence::sampled;
    Starts starts;    ///< those to follow, unless the evidence is certified or there are states
    States states{};  ///< the starts that refute the claim, if they can be named
    std::vector<Annulus> annuli{};  ///< round the cycles that a proof needs
};

/// "A = 4, B = 0.1", each value as its shortest decimal.
std::string parameters_text(const Model& model, std::span<const double> parameters);

/// "x = 0.5, y = 200", likewise.
std::string start_text(const Model& model, std::span<const double> state);

std::string write_witness(const Model& model, std::size_t claim, const Witness& witness);

struct WitnessFile {
    Model model;
    std::size_t claim = 0;
    Witness witness;
};

/// Checks the form alone, and throws InputError. `file` labels messages.
WitnessFile parse_witness(std::string_view text, const std::filesystem::path& file = "witness");
WitnessFile load_witness(const std::filesystem::path& file);

}  // namespace omegamap
