#include "claims/search/record.hpp"

#include <cstring>

#include "omegamap/error.hpp"

namespace omegamap {

void RecordWriter::put(std::uint64_t count) {
    bytes_.append(reinterpret_cast<const char*>(&count), sizeof count);
}

void RecordWriter::put(std::string_view text) {
    put(text.size());
    bytes_ += text;
}

std::uint64_t RecordReader::count() {
    std::uint64_t value = 0;
    std::memcpy(&value, take(sizeof value).data(), sizeof value);
    return value;
}

std::string RecordReader::text() { return std::string(take(count())); }

std::string_view RecordReader::take(std::uint64_t size) {
    if (size > rest_.size()) throw InputError("the record ends too soon");
    const std::string_view field = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return field;
}

}  // namespace omegamap
