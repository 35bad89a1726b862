// One model of bench/models at its defaults, for bench/speed.sh.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <ctime>

#include "model/read.hpp"
#include "model/symbols.hpp"
#include "outcome/classifier.hpp"

namespace omegamap {
namespace {

constexpr std::string_view usage =
    R"(bench_suite time MODEL   prints CPU microseconds and steps a start, and the undecided starts
bench_suite tape MODEL   prints its start box and equations, for analysis/bench/heyoka_tape.py
)";

/// Points are classified, each with starts of its own, until they have taken this long.
constexpr double least_seconds = 2;

void time_points(const Model& model) {
    const auto seconds = [] { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; };
    const double began = seconds();
    Classifier classifier(model, {});
    double starts = 0, steps = 0;
    std::size_t undecided = 0;
    for (std::uint64_t point = 0; seconds() - began < least_seconds; ++point) {
        const Portrait portrait =
            classifier.classify(default_parameters(model), {.point = point}).value_or(Portrait{});
        starts += static_cast<double>(portrait.fates.size());
        steps += static_cast<double>(portrait.steps);
        undecided += portrait.count(Outcome::undecided);
    }
    fmt::print("{:.2f} {:.0f} {}\n", 1e6 * (seconds() - began) / starts, steps / starts, undecided);
}

std::string_view word_for(Op op) {
    switch (op) {
        case Op::add: return "add";
        case Op::subtract: return "subtract";
        case Op::multiply: return "multiply";
        case Op::divide: return "divide";
        case Op::negate: return "negate";
        case Op::power: return "power";
        case Op::exp: return "exp";
        case Op::sin: return "sin";
        case Op::cos: return "cos";
        default: throw std::invalid_argument("the model has a function that the peer is not given");
    }
}

/// A line for each slot, and then the slots of the equations.
void print_tape(const Model& model) {
    const std::vector<double> parameters = default_parameters(model);
    Symbols symbols(model);
    const Tape tape = symbols.compile(symbols.equations());
    for (const Variable& variable : model.variables) {
        fmt::print("{} {} {}\n", variable.scale == Scale::log ? "logarithmic" : "linear",
                   value_of(model, variable.from, parameters),
                   value_of(model, variable.to, parameters));
    }
    fmt::print("time\n");
    for (const double value : parameters) fmt::print("number {}\n", value);
    for (const Constant& constant : tape.constants) fmt::print("number {}\n", constant.value);
    for (const auto [op, a, b] : tape.instructions) fmt::print("{} {} {}\n", word_for(op), a, b);
    fmt::print("equations {}\n", fmt::join(tape.outputs, " "));
}

}  // namespace
}  // namespace omegamap

int main(int count, char** words) try {
    const std::string_view mode = count == 3 ? words[1] : "";
    if (mode != "time" && mode != "tape") throw std::invalid_argument(std::string(omegamap::usage));
    const omegamap::Model model = omegamap::load_model(words[2]);
    mode == "time" ? omegamap::time_points(model) : omegamap::print_tape(model);
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 2;
}
