// The search for counterexamples: independent search runs, in batches that may run in parallel.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "claims/search/agenda.hpp"

namespace omegamap {

std::string_view name(Status status);

struct StressPlan {
    std::vector<std::size_t> claims;
    std::optional<std::uint64_t> budget{};  ///< points for each claim; by default by what it needs
    std::uint64_t seed = 1;
    bool sharpen = false;  ///< ask of each claim that survives how much of its hypothesis it needs
};

struct SearchReport {
    Status status = Status::inconclusive;
    bool finished = false;  ///< refuted, or the whole budget was spent
    SearchStatistics statistics{};
};

/// The search without one part of a hypothesis. With a witness that part is needed; without, the
/// statistics are of the points where it alone fails.
struct PartReport : SearchReport {
    std::string text;
    Claim without;  ///< what the witness refutes
};

struct Sharpness {
    std::vector<PartReport> parts;
    std::optional<Coverage> coverage;  ///< none without a hypothesis
    bool is_sample_finished = false;
};

struct ClaimReport : SearchReport {
    std::size_t claim = 0;
    std::optional<Sharpness> sharpness;  ///< if it was asked for and the claim survived
};

/// How the work is shared out; this layer knows nothing of ranks or threads.
struct Workers {
    /// One item's result as bytes, or nothing if interrupted. No two calls at once share a thread.
    using Work = std::function<std::optional<std::string>(std::size_t thread, std::uint64_t item,
                                                          const Interrupt& interrupt)>;
    struct Results {
        std::vector<std::optional<std::string>> items;
        bool stopped = false;
    };

    std::size_t threads = 1;
    /// Does items 0 to `count - 1`, or only the first few. If empty, the calling thread does them.
    std::function<Results(std::uint64_t count, const Work& work)> map{};
};

/// A stress test that can be stopped, saved and taken up again. Its final reports depend on the
/// model and the plan alone.
class Stress {
public:
    /// Throws InputError if a claim makes no sense.
    Stress(Model model, const StressPlan& plan, Workers workers = {});
    Stress(const Stress&) = delete;
    Stress& operator=(const Stress&) = delete;

    /// Has the workers do more runs. False if they were stopped, or none is left.
    bool advance();
    bool is_complete() const { return agenda_.batch().empty(); }
    /// The runs that this object has finished.
    std::uint64_t computed() const { return computed_; }
    /// The runs done or no longer needed, and all that were planned.
    std::array<std::uint64_t, 2> progress() const;
    /// Of all runs finished so far.
    std::vector<ClaimReport> reports() const;

    std::string state() const { return agenda_.state(); }
    /// From a state of the same model and plan. False if another build wrote it.
    bool restore(const std::string& state) { return agenda_.restore(state); }

private:
    ClaimTester& tester(std::size_t thread);

    Model model_;  ///< with the claims that sharpening derives
    bool sharpens_;
    Workers workers_;
    std::vector<std::unique_ptr<ClaimTester>> testers_;  ///< by thread
    Agenda agenda_;
    std::uint64_t computed_ = 0;
};

/// Advances one until it ends or is stopped.
std::vector<ClaimReport> stress(const Model& model, const StressPlan& plan,
                                const Workers& workers = {});

}  // namespace omegamap
