#include "expr/text/unicode.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace omegamap {
namespace {

constexpr bool within(char32_t code, char32_t first, char32_t last) {
    return code >= first && code <= last;
}

constexpr std::array<std::pair<char32_t, std::u32string_view>, 15> typeset_forms{{
    {' ', U"\t\v\f\r\u00a0\u1680\u202f\u205f\u3000"},
    {'-', U"\u2010\u2011\u2012\u2013\u2014\u2212\ufe63"},
    {'*', U"\u00b7\u00d7\u2022\u2062\u2217\u2219\u22c5\u2a2f"},
    {'/', U"\u00f7\u2044\u2215"},
    {'^', U"\u02c6"},
    {'"', U"\u201c\u201d\u201e\u201f\u00ab\u00bb"},
    {'\'', U"\u2018\u2019\u201a\u201b"},
    {'h', U"\u210e"},  // the gap in the mathematical italics
    {U'μ', U"\u00b5"},
    {U'Ω', U"\u2126"},
    {U'Δ', U"\u2206"},
    {U'≤', U"\u2266\u2a7d"},
    {U'≥', U"\u2267\u2a7e"},
    {'K', U"\u212a"},
    {U'Å', U"\u212b"},
}};

/// Unicode has the Latin alphabet in 13 mathematical styles, and the Greek in 5.
char32_t unstyled(char32_t code) {
    constexpr std::u32string_view latin = U"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
    constexpr std::u32string_view greek =
        U"ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡϴΣΤΥΦΧΨΩ∇αβγδεζηθικλμνξοπρςστυφχψω∂ϵϑϰϕϱϖ";
    if (within(code, 0x1d400, 0x1d6a3)) return latin[(code - 0x1d400) % latin.size()];
    if (within(code, 0x1d6a8, 0x1d7c9)) return greek[(code - 0x1d6a8) % greek.size()];
    if (within(code, 0x1d7ce, 0x1d7ff)) return '0' + (code - 0x1d7ce) % 10;
    return code;
}

bool is_continuation(char byte) { return (static_cast<unsigned char>(byte) & 0xc0) == 0x80; }

}  // namespace

Character character_at(std::string_view text, std::size_t offset) {
    if (offset >= text.size()) return {};
    const char32_t lead = static_cast<unsigned char>(text[offset]);
    if (lead < 0x80) return {lead, 1};
    const Character stray{lead, 1, false};
    const std::size_t size = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
    if (!within(lead, 0xc2, 0xf4) || offset + size > text.size()) return stray;
    char32_t code = lead & (0x7fU >> size);
    for (const char byte : text.substr(offset + 1, size - 1)) {
        if (!is_continuation(byte)) return stray;
        code = code << 6 | (static_cast<unsigned char>(byte) & 0x3fU);
    }
    const char32_t least = size == 4 ? 0x10000 : size == 3 ? 0x800 : 0x80;
    if (!within(code, least, 0x10ffff) || within(code, 0xd800, 0xdfff)) return stray;
    return {code, size};
}

bool is_utf8(std::string_view text) {
    for (std::size_t offset = 0; offset < text.size();) {
        const Character next = character_at(text, offset);
        if (!next.valid) return false;
        offset += next.size;
    }
    return true;
}

void append_utf8(std::string& text, char32_t code) {
    const int more = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    constexpr std::array<char32_t, 4> marks{0, 0xc0, 0xe0, 0xf0};
    text += static_cast<char>(marks[more] | code >> 6 * more);
    for (int i = more - 1; i >= 0; --i) text += static_cast<char>(0x80 | (code >> 6 * i & 0x3f));
}

std::size_t count_characters(std::string_view text) {
    return text.size() - std::count_if(text.begin(), text.end(), is_continuation);
}

char32_t plain(char32_t code) {
    if (within(code, ' ', '~')) return code;
    for (const auto& [keyboard, forms] : typeset_forms) {
        if (forms.find(code) != std::u32string_view::npos) return keyboard;
    }
    if (within(code, 0x2000, 0x200a)) return ' ';
    if (within(code, 0x2080, 0x2089)) return code - 0x2080 + '0';  // subscripts
    if (within(code, 0xff01, 0xff5e)) return code - 0xff01 + '!';  // full width
    return unstyled(code);
}

std::string plain(std::string_view text) {
    constexpr std::array ligatures{"ff", "fi", "fl", "ffi", "ffl"};
    std::string result;
    for (std::size_t offset = 0; offset < text.size();) {
        const Character next = character_at(text, offset);
        offset += next.size;
        if (within(next.code, 0xfb00, 0xfb04)) {
            result += ligatures[next.code - 0xfb00];
        } else if (!is_invisible(next.code)) {
            append_utf8(result, plain(next.code));
        }
    }
    return result;
}

bool is_invisible(char32_t code) {
    return within(code, 0x200b, 0x200f) || code == 0x2060 || code == 0x2061 || code == 0xfeff;
}

bool is_letter(char32_t code) {
    if (code < 0x80) return within(code, 'a', 'z') || within(code, 'A', 'Z') || code == '_';
    if (code == U'×' || code == U'÷') return false;
    return within(code, 0xc0, 0x24f) || within(code, 0x388, 0x3f5) || within(code, 0x400, 0x481) ||
           within(code, 0x3041, 0x30fa) || within(code, 0x4e00, 0x9fff) ||
           within(code, 0xac00, 0xd7a3) || within(code, 0xfb00, 0xfb04) || code == U'ℓ';
}

}  // namespace omegamap
