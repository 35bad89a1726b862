// omegamap models
#include <fmt/format.h>

#include <algorithm>
#include <memory>

#include "cli/command.hpp"
#include "cli/terminal/units.hpp"
#include "model/read.hpp"

namespace omegamap {
namespace {

void list_models() {
    std::size_t width = 0;
    for (const BuiltIn& entry : built_in_models()) width = std::max(width, entry.name.size());
    for (const BuiltIn& entry : built_in_models()) {
        const Model model = load_model(std::string(entry.name));
        fmt::print("{:{}}  {} ({})\n", entry.name, width, model.title,
                   counted(model.claims.size(), "claim"));
    }
}

}  // namespace

Command models_command() {
    const auto name = std::make_shared<std::string>();
    return {.name = "models",
            .summary = "List the built-in models, or print the file of one",
            .examples = "omegamap models NAME > mine.toml",
            .options = {text_option("NAME", "", *name, "A built-in model, or a model file")},
            .run = [name] {
                if (name->empty()) {
                    list_models();
                } else {
                    fmt::print("{}", load_model(*name).text);
                }
                return exit_done;
            }};
}

}  // namespace omegamap
