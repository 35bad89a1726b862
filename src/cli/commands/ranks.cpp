// omegamap ranks
#include <fmt/format.h>

#include "cli/command.hpp"
#include "cli/terminal/units.hpp"
#include "survey/process/launch.hpp"

namespace omegamap {

Command ranks_command() {
    return {.name = "ranks",
            .summary = "Try a launcher; exit 1 if the ranks that it starts do not find each other",
            .examples = "srun --mpi=pmix omegamap ranks",
            .options = {},
            .run_on_ranks = [](const World& world) {
                if (world.is_root()) {
                    fmt::print("{} of {}\n", counted(world.size(), "rank"),
                               counted(world.threads(), "thread"));
                }
                return world.size() == 1 && launched_copies() > 1 ? exit_failure : exit_done;
            }};
}

}  // namespace omegamap
