// Classifies generated models whose fates are known by other means, and counts the wrong labels.
#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <ctime>
#include <map>
#include <stdexcept>

#include "generated/check.hpp"

namespace omegamap::generated {
namespace {

constexpr std::string_view usage = R"(bench_generated [OPTION VALUE]...
  --models N     how many (20000), from each family in turn
  --seed N       another seed (1) gives other models
  --family TEXT  only the families whose names start with this
  --starts N     so many for each model outside space, in place of 32
  --seconds N    give up a model after so much CPU time (60)
  --list WHICH   name each model that is "wrong" (the default), or "undecided" too
  --print NAME   print one model, such as hill-12, in the form in which it fails if it does
It uses OMP_NUM_THREADS threads, or all. The exit code is 1 if a model is wrong or was given up.
)";

struct Options {
    std::uint64_t models = 20'000, seed = 1, seconds = 60, starts = 0;
    std::string family, print, list = "wrong";
};

std::uint64_t whole_number(std::string_view text) {
    std::uint64_t value = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
    if (error != std::errc{} || end != text.end())
        throw std::invalid_argument(fmt::format("'{}' is not a whole number", text));
    return value;
}

Options read_options(std::span<char*> words) {
    Options options;
    for (std::size_t k = 0; k < words.size(); k += 2) {
        const std::string_view option = words[k];
        if (k + 1 == words.size())
            throw std::invalid_argument(fmt::format("'{}' has no value", option));
        const std::string_view value = words[k + 1];
        if (option == "--models")
            options.models = whole_number(value);
        else if (option == "--seed")
            options.seed = whole_number(value);
        else if (option == "--seconds")
            options.seconds = whole_number(value);
        else if (option == "--starts")
            options.starts = whole_number(value);
        else if (option == "--family")
            options.family = value;
        else if (option == "--list" && (value == "wrong" || value == "undecided"))
            options.list = value;
        else if (option == "--print")
            options.print = value;
        else
            throw std::invalid_argument(fmt::format("unknown option '{}'", option));
    }
    return options;
}

double thread_seconds() {
    timespec now{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

Finding check_in_time(Case model, const Options& options) {
    if (options.starts > 0 && !model.problem.habitat) model.starts = options.starts;
    const double deadline = thread_seconds() + static_cast<double>(options.seconds);
    return check(model, [deadline] { return thread_seconds() > deadline; });
}

int print_model(const Options& options) {
    const std::string_view name = options.print;
    const std::size_t dash = name.find('-');
    const auto family = std::ranges::find(families(), name.substr(0, dash), &Family::name);
    if (dash == name.npos || family == families().end())
        throw std::invalid_argument(fmt::format("no model is called '{}'", name));
    const Finding finding = check_in_time(
        generate(*family, whole_number(name.substr(dash + 1)), options.seed), options);
    if (!finding.fault.empty())
        fmt::print("# Wrong: {}\n", finding.fault.substr(0, finding.fault.find('\n')));
    fmt::print("{}", finding.file);
    return 0;
}

/// Families, and the numbers of models in them.
std::vector<std::pair<const Family*, std::size_t>> chosen_models(const Options& options) {
    std::vector<std::pair<const Family*, std::size_t>> models;
    for (std::size_t round = 0; models.size() < options.models; ++round) {
        for (const Family& family : families()) {
            if (family.name.starts_with(options.family) && round % family.rarity == 0 &&
                models.size() < options.models)
                models.emplace_back(&family, round / family.rarity);
        }
        if (models.empty())
            throw std::invalid_argument(fmt::format("no family starts with '{}'", options.family));
    }
    return models;
}

struct Totals {
    std::size_t models = 0, wrong = 0, undecided = 0, given_up = 0, known = 0;
    double seconds = 0;

    void add(const Finding& finding, double time) {
        ++models;
        wrong += finding.fault.empty() ? 0 : 1;
        undecided += finding.undecided ? 1 : 0;
        given_up += finding.interrupted ? 1 : 0;
        known += finding.known;
        seconds += time;
    }
    void print(std::string_view name) const {
        fmt::print("{:30}{:7}{:7}{:11}{:10}{:14}{:9.1f}\n", name, models, wrong, undecided,
                   given_up, known, seconds);
    }
};

int check_models(const Options& options) {
    const auto models = chosen_models(options);
    std::map<const Family*, Totals> totals;
    Totals all;
#pragma omp parallel for schedule(dynamic)
    for (std::size_t k = 0; k < models.size(); ++k) {
        const double began = thread_seconds();
        const Case model = generate(*models[k].first, models[k].second, options.seed);
        const Finding finding = check_in_time(model, options);
        const double time = thread_seconds() - began;
#pragma omp critical
        {
            totals[models[k].first].add(finding, time);
            all.add(finding, time);
            if (finding.interrupted) fmt::print("{}: given up\n", model.name);
            if (finding.undecided && options.list == "undecided")
                fmt::print("{}: undecided:{}\n", model.name, finding.causes);
            if (!finding.fault.empty()) fmt::print("{}: {}\n", model.name, finding.fault);
            std::fflush(stdout);
        }
    }
    fmt::print("\n{:30}{:>7}{:>7}{:>11}{:>10}{:>14}{:>9}\n", "family", "models", "wrong",
               "undecided", "given up", "known starts", "CPU s");
    for (const auto& [family, total] : totals) total.print(family->name);
    all.print("all");
    fmt::print(
        "\nundecided: models with such a start. known starts: decided, and held against a known "
        "fate.\n");
    return all.wrong + all.given_up == 0 ? 0 : 1;
}

}  // namespace
}  // namespace omegamap::generated

int main(int argc, char** argv) {
    using namespace omegamap::generated;
    try {
        if (argc == 2 && std::string_view(argv[1]) == "--help")
            return std::fputs(usage.data(), stdout) < 0;
        const Options options = read_options({argv + 1, argv + argc});
        return options.print.empty() ? check_models(options) : print_model(options);
    } catch (const std::exception& error) {
        std::fprintf(stderr, "bench_generated: %s\n%s", error.what(), usage.data());
        return 2;
    }
}
