#pragma once

#include <algorithm>
#include <cstdint>

namespace omegamap {

/// The interval operations that a proof may still use. One that runs out has proved nothing.
class WorkLimit {
public:
    explicit WorkLimit(std::uint64_t operations) : left_(operations) {}

    /// False if that was too much.
    bool spend(std::uint64_t operations) {
        left_ -= std::min(left_, operations);
        return !is_spent();
    }
    bool is_spent() const { return left_ == 0; }

private:
    std::uint64_t left_;
};

}  // namespace omegamap
