// omegamap verify
#include <fmt/format.h>

#include <memory>
#include <sstream>

#include "claims/search/witness/verification.hpp"
#include "cli/command.hpp"
#include "cli/terminal/terminal.hpp"

namespace omegamap {

Command verify_command() {
    const auto file = std::make_shared<std::string>();
    return {.name = "verify",
            .summary = "Check a witness from scratch and explain it; exit 1 if it refutes nothing",
            .examples = "omegamap verify witnesses/theorem-2.1.toml",
            .options = {required(text_option("WITNESS", "", *file, "A file written by stress -o"))},
            .run = [file] {
                const Verification result = verify(load_witness(*file));
                // A witness may come from anyone.
                std::istringstream lines(result.account);
                for (std::string line; std::getline(lines, line);)
                    fmt::print("{}\n", printable(line));
                return result.evidence ? exit_done : exit_failure;
            }};
}

}  // namespace omegamap
