#include "model/text/toml_repair.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "expr/text/syntax.hpp"
#include "expr/text/unicode.hpp"
#include "model/limits.hpp"

namespace omegamap {
namespace {

bool is_among(char32_t code, std::u32string_view set) { return set.find(code) != set.npos; }

class Repairer {
public:
    explicit Repairer(const std::shared_ptr<const Source>& source)
        : source_(source), text_(source->text) {}

    Repaired run() {
        while (offset_ < text_.size()) step();
        if (!open_.empty()) {
            fail(open_.back().offset, fmt::format("this '{}' is never closed", open_.back().sign));
        }
        check_key('\n');
        emit('\n', offset_);
        return std::move(out_);
    }

private:
    struct Bracket {
        char sign;
        std::size_t offset;
        std::optional<std::size_t> tight_comma{};  ///< as in 0,5
        bool spaced_comma = false;
        bool after_tight = false;  ///< the last comma was tight
        bool tight_twice = false;  ///< as in 1,2,3, where they cannot be decimal commas
    };

    char32_t raw() const { return character_at(text_, offset_).code; }
    char32_t peek() const { return is_invisible(raw()) ? ' ' : plain(raw()); }
    void advance() { offset_ += character_at(text_, offset_).size; }
    bool inside(char sign) const { return !open_.empty() && open_.back().sign == sign; }
    [[noreturn]] void fail(std::size_t offset, const std::string& cause) const {
        Place{source_, offset}.fail(cause);
    }

    void emit(char code, std::size_t origin) {
        out_.text += code;
        out_.origins.push_back(static_cast<std::uint32_t>(origin));
        if (code == '\n') out_.lines.push_back(static_cast<std::uint32_t>(out_.origins.size()));
    }

    /// Western text has its accented letters one at a time. More in a row are another script,
    /// whose code page cannot be told.
    void check_code_page() const {
        const auto foreign = [&](std::size_t offset) {
            const char32_t code = plain(character_at(text_, offset).code);
            return code > '~' && !is_among(code, U"¹²³");
        };
        const auto guessed = [&](std::size_t offset) {
            return std::binary_search(source_->guesses.begin(), source_->guesses.end(), offset);
        };
        const std::size_t next = offset_ + character_at(text_, offset_).size;
        if ((guessed(offset_) || guessed(next)) && foreign(offset_) && foreign(next)) {
            fail(offset_, "this text is in an unknown code page; save the file as UTF-8");
        }
    }

    /// Emits `code` for the current character, as an escape if `escaped` or if it is not ASCII.
    void pass(char32_t code, bool escaped = false) {
        check_code_page();
        if (escaped || code > '~') {
            for (const char byte : fmt::format("\\U{:08x}", static_cast<unsigned>(code))) {
                emit(byte, offset_);
            }
        } else {
            emit(static_cast<char>(code), offset_);
        }
        advance();
    }

    void step() {
        const char32_t code = peek();
        const bool fence = in_key_ && text_.substr(offset_, 3) == "```";  // copied from Markdown
        if (code == '#' || fence) {
            offset_ = std::min(text_.find('\n', offset_), text_.size());
        } else if (code == '"' || code == '\'') {
            heading_ = 0;
            quoted();
        } else if (is_among(code, in_key_ ? U" \n=.,[]{}" : U" \n,[]{}")) {
            punctuation(code);
        } else {
            heading_ = 0;
            bare();
        }
    }

    void punctuation(char32_t code) {
        if (in_key_) check_key(code);
        if (code == '\n' && open_.empty()) in_key_ = true;
        if (code == '=') in_key_ = false;
        if (code == '.') ++dots_;
        if (code == '=' || code == '\n') dots_ = 0;
        if (code == ',') comma();
        if (code == '{' || (code == '[' && !in_key_)) {
            open_.push_back({static_cast<char>(code), offset_});
            in_key_ = code == '{';
        }
        if ((code == '}' && inside('{')) || (code == ']' && inside('['))) close();
        if (open_.size() + dots_ > max_file_nesting) {
            fail(offset_, fmt::format("nested too deeply: the limit on nesting in a file is {}",
                                      max_file_nesting));
        }
        pass(code);
    }

    /// toml++ assumes, without checking, that a name follows the '[' of a table's heading.
    void check_key(char32_t code) {
        if (code == ' ') return;
        const bool second = code == '[' && heading_ == 1 && out_.text.back() == '[';
        if (heading_ > 0 && !second) fail(offset_, "expected the name of a table");
        if (code == '[') ++heading_;
    }

    void comma() {
        if (open_.empty()) return;
        in_key_ = inside('{');
        const std::string_view after = text_.substr(offset_ + 1);
        const std::size_t digits = std::min(after.find_first_not_of("0123456789"), after.size());
        const bool tight = whole_end_ == offset_ && digits > 0 && after.substr(digits, 1) != ".";
        if (tight && (in_key_ || (digits > 1 && after.front() == '0'))) {
            fail(offset_, std::string(decimal_comma));
        }
        Bracket& list = open_.back();
        if (tight && !list.tight_comma) list.tight_comma = offset_;
        list.spaced_comma |= after.starts_with(' ') || after.starts_with('\n');
        list.tight_twice |= tight && list.after_tight;
        list.after_tight = tight;
    }

    void close() {
        // [1,2,3] is three numbers, but [0,5, 1,5] may be two.
        if (const Bracket& list = open_.back();
            list.tight_comma && list.spaced_comma && !list.tight_twice) {
            fail(*list.tight_comma,
                 "this may be a decimal comma; write a point, or a space after the comma");
        }
        open_.pop_back();
        in_key_ = false;
    }

    void bare() {
        const std::size_t begin = offset_;
        std::size_t end = begin;
        for (int depth = 0; offset_ < text_.size() && !is_among(peek(), U"\n#");) {
            const char32_t code = peek();
            if (in_key_ ? is_among(code, U" =.,[]{}")
                        : !open_.empty() && depth <= 0 && is_among(code, U",]}")) {
                break;
            }
            depth += code == '(' ? 1 : code == ')' ? -1 : 0;
            advance();
            if (code != ' ') end = offset_;
        }
        const std::string word = plain(text_.substr(begin, end - begin));
        if (word.find_first_not_of("+-0123456789") == std::string::npos) whole_end_ = end;
        offset_ = begin;
        quote_until(end, begin);
    }

    /// Emits the text up to `end` as a string that means just what it says.
    void quote_until(std::size_t end, std::size_t origin) {
        emit(' ', origin);  // keeps the quote from joining an earlier one
        emit('"', origin);
        while (offset_ < end) pass(raw(), raw() == '"' || raw() == '\\' || raw() < ' ');
        emit('"', end);
    }

    /// Emits a string in straight double quotes, whose escapes are the user's.
    void copy_until(std::size_t end) {
        while (offset_ < end) {
            const bool escape = raw() == '\\';
            pass(raw());
            if (!escape) continue;
            if (raw() > '~') fail(offset_, std::string(stray_backslash));
            pass(raw());
        }
    }

    void quoted() {
        const std::size_t begin = offset_;
        const char32_t quote = peek();
        const std::string triple(3, static_cast<char>(quote));
        if (text_.substr(begin, 3) == triple) return long_string(triple);
        const bool straight = raw() == quote;
        std::optional<std::size_t> curly;
        for (advance(); offset_ < text_.size() && raw() != '\n' && raw() != quote; advance()) {
            if (peek() == quote) curly = offset_;
            // A curly apostrophe inside a word closes nothing.
            const bool in_word = quote == '\'' && is_letter(character_at(text_, offset_ + 3).code);
            if (curly == offset_ && !straight && !in_word) break;
            if (straight && quote == '"' && raw() == '\\') advance();
        }
        const bool closed = raw() == quote;
        if (!closed && !curly) fail(begin, "this quote is never closed");
        const std::size_t end = closed ? offset_ : *curly;
        offset_ = begin;
        if (straight && closed && quote == '"') return copy_until(end + 1);
        advance();
        quote_until(end, begin);
        advance();
    }

    void long_string(const std::string& triple) {
        std::size_t end = offset_ + 3;
        while (end < text_.size() && text_.substr(end, 3) != triple) {
            end += triple[0] == '"' && text_[end] == '\\' ? 2 : 1;
        }
        if (end >= text_.size()) fail(offset_, "these quotes are never closed");
        end = std::min({text_.find_first_not_of(triple[0], end), text_.size(), end + 5});
        if (triple[0] == '"') return copy_until(end);
        const std::size_t begin = offset_;
        offset_ += text_[offset_ + 3] == '\n' ? 4 : 3;
        quote_until(end - 3, begin);
        offset_ = end;
    }

    std::shared_ptr<const Source> source_;
    std::string_view text_;
    std::size_t offset_ = 0;
    bool in_key_ = true;
    int heading_ = 0;                       ///< brackets of a heading that has no name yet
    std::size_t dots_ = 0;                  ///< in the current key
    std::optional<std::size_t> whole_end_;  ///< of the last bare whole number
    std::vector<Bracket> open_;
    Repaired out_;
};

}  // namespace

std::size_t Repaired::origin(std::size_t line, std::size_t column) const {
    const std::size_t first = lines[std::clamp<std::size_t>(line, 1, lines.size()) - 1];
    return origins[std::min(first + std::max<std::size_t>(column, 1), origins.size()) - 1];
}

Repaired repair(const std::shared_ptr<const Source>& source) { return Repairer(source).run(); }

}  // namespace omegamap
