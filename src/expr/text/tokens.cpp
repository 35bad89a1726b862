#include "expr/text/tokens.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "expr/text/syntax.hpp"
#include "expr/text/unicode.hpp"

namespace omegamap {
namespace {

/// The digit or sign that a superscript stands for, or 0.
char lowered_superscript(char32_t code) {
    const std::size_t index = std::u32string_view(U"⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻").find(code);
    return index == std::u32string_view::npos ? '\0' : "0123456789+-"[index];
}

std::string advice_on(char32_t code) {
    switch (code) {
        case '=': return "; to compare, write '=='";
        case '&': return "; write 'and'";
        case '|': return "; write 'or', or abs(...)";
        case '!':
        case '~': return "; write 'not', or '!='";
        case '[':
        case ']':
        case '{':
        case '}': return "; group with round brackets";
        case U'√': return "; write sqrt(...)";
        case '%':
        case ';': return "; a comment starts with '#', outside the quotes";
        default: return "";
    }
}

class Scanner {
public:
    explicit Scanner(std::string_view text) : text_(text) {}

    Token next() {
        while (peek() == ' ' || peek() == '\n' || is_invisible(peek())) advance();
        Token token{Token::Kind::end, "", offset_};
        if (offset_ == text_.size()) {
            token.kind = Token::Kind::end;
        } else if (is_digit(peek()) || (peek() == '.' && is_digit(peek(1)))) {
            number(token);
        } else if (is_letter(peek())) {
            word(token);
        } else if (lowered_superscript(peek()) != 0) {
            superscript(token);
        } else {
            symbol(token);
        }
        token.end = offset_;
        return token;
    }

private:
    char32_t raw(int ahead = 0) const {
        std::size_t offset = offset_;
        for (; ahead > 0; --ahead) offset += character_at(text_, offset).size;
        const Character found = character_at(text_, offset);
        return found.valid ? found.code : U'\ufffd';
    }
    char32_t peek(int ahead = 0) const { return plain(raw(ahead)); }
    void advance() { offset_ += character_at(text_, offset_).size; }
    bool accept(char32_t code) {
        if (peek() != code) return false;
        advance();
        return true;
    }

    std::string digits() {
        std::string result;
        for (; is_digit(peek()); advance()) {
            if (raw() >= U'₀' && raw() <= U'₉') {
                throw SyntaxError(offset_, "a subscript can only be part of a name");
            }
            result += static_cast<char>(peek());
        }
        return result;
    }

    static std::string without_leading_zeros(const std::string& whole) {
        const std::size_t first = whole.find_first_not_of('0');
        return first == std::string::npos ? "0" : whole.substr(first);
    }

    void number(Token& token) {
        token.kind = Token::Kind::number;
        token.text = without_leading_zeros(digits());
        // Older British journals print 2.5 as 2·5.
        const bool times_ten = peek(1) == '1' && peek(2) == '0' &&
                               (peek(3) == '^' || lowered_superscript(peek(3)) != 0);
        const bool dot = std::u32string_view(U"·⋅∙•").find(raw()) != std::u32string_view::npos;
        if (dot && is_digit(peek(1)) && !times_ten) {
            throw SyntaxError(offset_,
                              "'·' between digits may be a decimal point or a product; "
                              "write '.' or '*'");
        }
        if (accept('.') && is_digit(peek())) token.text += '.' + digits();
        const bool has_sign = peek(1) == '-' || peek(1) == '+';
        if ((peek() == 'e' || peek() == 'E') && is_digit(peek(has_sign ? 2 : 1))) {
            advance();
            token.text += accept('-') ? "e-" : "e";
            if (peek() == '+') advance();
            token.text += without_leading_zeros(digits());
        }
    }

    void word(Token& token) {
        while (is_letter(peek()) || is_digit(peek())) advance();
        token.text = plain(text_.substr(token.offset, offset_ - token.offset));
        if (token.text == "π") token.text = "pi";
        const bool logical = token.text == "and" || token.text == "or" || token.text == "not";
        token.kind = logical ? Token::Kind::symbol : Token::Kind::name;
    }

    void superscript(Token& token) {
        token.kind = Token::Kind::superscript;
        const bool negative = accept(U'⁻');
        if (!negative) accept(U'⁺');
        for (; is_digit(lowered_superscript(peek())); advance()) {
            token.text += lowered_superscript(peek());
        }
        if (token.text.empty() || lowered_superscript(peek()) != 0) {
            throw SyntaxError(token.offset, "a superscript must be a whole number; write ^(...)");
        }
        token.text = (negative ? "-" : "") + without_leading_zeros(token.text);
    }

    void symbol(Token& token) {
        token.kind = Token::Kind::symbol;
        const char32_t written = raw();
        const char32_t code = peek();
        advance();
        const auto among = [&](std::u32string_view set) { return set.find(code) != set.npos; };
        if (code == '*' && accept('*')) {
            token.text = "^";
        } else if (among(U"<>=!") && accept('=')) {
            token.text = {static_cast<char>(code), '='};
        } else if (among(U"≤≥≠")) {
            token.text = code == U'≤' ? "<=" : code == U'≥' ? ">=" : "!=";
        } else if (among(U"+-*/^<>(),")) {
            token.text.push_back(static_cast<char>(code));
        } else {
            std::string shown = "'";
            append_utf8(shown, written);
            shown += "'";
            if (written < ' ' || written > '~') {
                shown += fmt::format(" (U+{:04X})", static_cast<unsigned>(written));
            }
            throw SyntaxError(token.offset, "unexpected character " + shown + advice_on(code));
        }
    }

    std::string_view text_;
    std::size_t offset_ = 0;
};

/// A PDF gives 10⁻³ as 10−3, and 5×10³ as 5×103. Signs from the keyboard mean what they say.
void check_power_of_ten(std::string_view text, const std::vector<Token>& tokens, std::size_t i) {
    const auto is_whole = [](const Token& token) {
        return token.kind == Token::Kind::number &&
               token.text.find_first_of(".e") == token.text.npos;
    };
    const auto is_typeset = [&](const Token& token, char sign) {
        return token.kind == Token::Kind::symbol && token.text[0] == sign &&
               text[token.offset] != sign;
    };
    const Token& ten = tokens[i];
    if (!is_whole(ten) || !ten.text.starts_with("10")) return;
    const bool scales =
        i >= 2 && is_typeset(tokens[i - 1], '*') && tokens[i - 2].kind == Token::Kind::number;
    const Token& sign = tokens[i + 1];
    const bool negative = ten.text == "10" && sign.text == "-" && sign.offset == ten.end &&
                          is_whole(tokens[i + 2]) && tokens[i + 2].offset == sign.end &&
                          (scales || is_typeset(sign, '-'));
    const bool positive =
        scales && (ten.text.size() == 3 || ten.text.size() == 4) && ten.text[2] != '0';
    if (!negative && !positive) return;
    const std::string power = negative ? "-" + tokens[i + 2].text : ten.text.substr(2);
    throw SyntaxError(ten.offset,
                      fmt::format("this may be a power of ten that lost its "
                                  "superscript; write 10^{}, or else {}",
                                  power, negative ? "10 - " + power.substr(1) : "'*' before it"));
}

}  // namespace

std::vector<Token> tokens_of(std::string_view text) {
    Scanner scanner(text);
    std::vector<Token> tokens;
    do {
        tokens.push_back(scanner.next());
    } while (tokens.back().kind != Token::Kind::end);
    for (std::size_t i = 0; i < tokens.size(); ++i) check_power_of_ten(text, tokens, i);
    return tokens;
}

}  // namespace omegamap
