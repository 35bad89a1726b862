// Measures the search: how many false claims it refutes at its default settings, and how many true.
#include <fmt/format.h>

#include <cstdio>
#include <ctime>
#include <map>
#include <stdexcept>

#include "claims/search/stress.hpp"
#include "claims/weakened.hpp"
#include "model/read.hpp"

namespace omegamap {
namespace {

constexpr std::string_view usage = R"(bench_search [OPTION VALUE]...
  --seed N        another seed (1) gives other generated models and other searches
  --family TEXT   only the families whose names start with this
  --claims WHICH  only the "false" or the "true" ones
  --print DECADE  print the models whose slips have the share 10^-DECADE, and search nothing
It uses one thread. The exit code is 1 if a true claim is refuted.
)";

/// Each family has a slip for every share from a tenth of the box to a millionth.
constexpr int smallest_decade = 6;

using Options = std::map<std::string, std::string>;

Options read_options(std::span<char*> words) {
    Options options{{"--seed", "1"}, {"--family", ""}, {"--claims", ""}, {"--print", ""}};
    for (std::size_t k = 0; k < words.size(); k += 2) {
        if (!options.contains(words[k]) || k + 1 == words.size())
            throw std::invalid_argument(fmt::format("'{}' is no option with a value", words[k]));
        options[words[k]] = words[k + 1];
    }
    return options;
}

std::uint64_t seed_of(const Options& options, int decade) {
    return std::stoull(options.at("--seed")) * smallest_decade + static_cast<std::uint64_t>(decade);
}

std::vector<WeakenedClaim> chosen_claims(const Options& options, int decade) {
    const std::uint64_t seed = seed_of(options, decade);
    std::vector<WeakenedClaim> claims = weakened_claims(std::pow(10.0, -decade), seed);
    std::erase_if(claims, [&](const WeakenedClaim& claim) {
        return !claim.family.starts_with(options.at("--family"));
    });
    return claims;
}

/// Searches all the claims with one id, and gives the number refuted.
int measure(const Options& options, const std::string& id) {
    std::map<Status, int> counts;
    int all = 0;
    for (int decade = smallest_decade; decade > 0; --decade) {
        for (const WeakenedClaim& claim : chosen_claims(options, decade)) {
            const Model model = parse_model(claim.model);
            const std::size_t index = model.claims.size() - (id == "true" ? 2 : 1);
            const std::clock_t start = std::clock();
            const ClaimReport report =
                stress(model, {{index}, {}, seed_of(options, decade)}).front();
            const auto& witness = report.statistics.witness;
            fmt::print("{:5} {:18} {:8} {:6.0e} {:12} {:9} {:6} tested {:6} unknown {:5.1f} s\n",
                       id, claim.family, claim.slip, claim.share, name(report.status),
                       witness ? name(witness->evidence) : "", report.statistics.tested,
                       report.statistics.unknown,
                       static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC);
            std::fflush(stdout);
            ++counts[report.status];
            ++all;
        }
    }
    fmt::print("Of {} {} claims:", all, id);
    for (const auto& [status, count] : counts) fmt::print(" {} {}", count, name(status));
    fmt::print("\n");
    return counts[Status::refuted];
}

int run_bench(const Options& options) {
    if (!options.at("--print").empty()) {
        for (const WeakenedClaim& claim : chosen_claims(options, std::stoi(options.at("--print"))))
            fmt::print("# {}\n{}\n", claim.family, claim.model);
        return 0;
    }
    if (options.at("--claims") != "true") measure(options, "false");
    return options.at("--claims") != "false" && measure(options, "true") > 0 ? 1 : 0;
}

}  // namespace
}  // namespace omegamap

int main(int argc, char** argv) {
    try {
        return omegamap::run_bench(omegamap::read_options({argv + 1, argv + argc}));
    } catch (const std::exception& error) {
        fmt::print(stderr, "{}\n{}", error.what(), omegamap::usage);
        return 2;
    }
}
