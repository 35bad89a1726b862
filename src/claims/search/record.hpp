// Counts and texts as one string of bytes, for ranks and checkpoints.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace omegamap {

class RecordWriter {
public:
    void put(std::uint64_t count);
    void put(std::string_view text);
    const std::string& bytes() const { return bytes_; }

private:
    std::string bytes_;
};

/// Takes the fields in the order in which they were put. Throws InputError beyond the last.
class RecordReader {
public:
    /// The bytes must outlive this.
    explicit RecordReader(std::string_view bytes) : rest_(bytes) {}

    std::uint64_t count();
    std::string text();

private:
    std::string_view take(std::uint64_t size);

    std::string_view rest_;
};

}  // namespace omegamap
