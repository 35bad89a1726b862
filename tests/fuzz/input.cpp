// A libFuzzer target: any bytes are either refused with InputError or read to something that
// writes and reads back. See run.sh.
#include <cstdint>
#include <cstdlib>
#include <iostream>
#include <optional>

#include "expr/random_tree.hpp"
#include "expr/text/parse.hpp"
#include "expr/text/print.hpp"
#include "expr/text/unicode.hpp"
#include "model/read.hpp"
#include "model/reader/model_entries.hpp"
#include "model/write.hpp"

namespace omegamap {
namespace {

void require(bool condition, const char* what) {
    if (condition) return;
    std::cerr << "failed: " << what << '\n';
    std::abort();
}

template <class Read>
auto attempt(const Read& read) -> std::optional<decltype(read())> {
    try {
        return read();
    } catch (const InputError& error) {
        require(is_utf8(error.what()), "a message is UTF-8");
        return {};
    }
}

void as_expression(std::string_view bytes) {
    const auto tree = attempt([&] { return parse_expression(bytes); });
    // The printed form may be nested a little more deeply, so keep well within that limit.
    if (!tree || bytes.size() > max_nesting / 2) return;
    require(same_tree(parse_expression(print_expression(*tree)), *tree), "a tree reads back");
}

void as_model(std::string_view bytes) {
    // With no folder, `extends` opens no file.
    const auto model = attempt([&] { return read_model({"fuzz", decode(bytes, "fuzz"), {}}); });
    if (!model) return;
    const std::string written = write_model(*model);
    require(write_model(parse_model(written)) == written, "a written model reads back");
    require(write_model(parse_model(model->text)) == written, "a model's text reads back");
}

void as_survey_or_assignment(std::string_view bytes) {
    static const Model model = parse_model(
        "period = '2*pi/D'\nparameters = { A = 1, B = 2, C = 3, D = 4, E = { default = 1, min = 0 "
        "} }\n"
        "equations.u = 'A*u*(B + sin(D*t) - C*u)'\nstarts.u = [1e-3, 'E']");
    attempt([&] { return parse_survey(bytes, model.text); });
    attempt([&] { return assign_parameters(model, std::vector{std::string(bytes)}); });
}

}  // namespace
}  // namespace omegamap

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
    const std::string_view bytes(reinterpret_cast<const char*>(data), size);
    omegamap::as_expression(bytes);
    omegamap::as_model(bytes);
    omegamap::as_survey_or_assignment(bytes);
    return 0;
}
