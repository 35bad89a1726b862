// Machine code must give the interpreters' results, bit for bit.
#include <gtest/gtest.h>

#include "flow/bound_model.hpp"

namespace omegamap {
namespace {

const std::vector<double> awkward{absent, -1e15, -709.2, -708, -88.2, -3,    -1e-9, -0.0,
                                  0,      0.5,   1,      37.7, 88.6,  709.6, 1e300, NAN};

std::vector<Model> models() {
    std::vector<Model> all;
    for (const char* term : {"x + y - 3*x",
                             "x*y/(2 - y)",
                             "-x",
                             "x^y + x^1.5",
                             "exp(x) - exp(-y)",
                             "log(x)*sqrt(y)",
                             "sin(x)*cos(y + t)",
                             "tan(x) + tanh(y)",
                             "min(x, y)",
                             "max(x, y)",
                             "min(abs(x), 2)",
                             "max(2, abs(y))",
                             "x < y",
                             "x <= y",
                             "x == y",
                             "x*y - x",
                             "x - x*y",
                             "abs(x)*y + 2",
                             "abs(x)*2 - y",
                             "2 - abs(x)*y",
                             "abs(x) + 2*y",
                             "x*y - abs(x)",
                             "abs(x) - x*y",
                             "2/abs(x) - abs(y)/3",
                             "x",
                             "2"})
        all.push_back(model_of({term, "x/3 - y"}, "signed = ['x', 'y']\nperiod = '2*pi'"));
    return all;
}

template <class Real>
bool are_same(Real a, Real b) {
    return (a == b && std::signbit(a) == std::signbit(b)) || (std::isnan(a) && std::isnan(b));
}

TEST(NativeCode, ScalarsAreTheInterpreters) {
    for (const Model& model : models()) {
        const System system(model);
        Evaluator<double> plain(system.rates());
        NativeEvaluator native(system.rates());
        plain.bind({});
        native.bind({});
        for (int run = 0; run < runs_before_translation; ++run) native.run();
        for (const double x : awkward) {
            for (const double y : awkward) {
                plain.input(0) = native.input(0) = x;
                plain.input(1) = native.input(1) = y;
                plain.run();
                native.run();
                EXPECT_PRED2(are_same<double>, native.output(0), plain.output(0)) << x << ' ' << y;
            }
        }
    }
}

template <class Real>
void expect_same_lanes(const Model& model, std::size_t width, bool with_steps) {
    System system(model);
    Field field(system);
    field.bind({}, {}, std::vector<double>(2, 1));
    LaneMachine<Real> plain(system.rates(), 2), native(system.rates(), 2);
    plain.bind(field);
    native.bind(field);
    RowsOf<Real> in(2 * lane_count), expected(in.size()), found(in.size()), h(lane_count);
    for (int run = 0; run < runs_before_translation; ++run)
        native.run(width, in.data(), found.data());
    const auto number = [](std::size_t k) {
        const double most = std::numeric_limits<Real>::max();
        return static_cast<Real>(std::clamp(awkward[k % awkward.size()], -most, most));
    };
    for (std::size_t shift = 0; shift < awkward.size(); ++shift) {
        for (std::size_t lane = 0; lane < lane_count; ++lane) {
            in[lane] = number(lane + shift);
            in[lane_count + lane] = number(lane / 4 + 3 * shift);
            plain.time()[lane] = native.time()[lane] = h[lane] = static_cast<Real>(lane + 1) / 7;
        }
        plain.run(width, in.data(), expected.data(), with_steps ? h.data() : nullptr);
        native.run(width, in.data(), found.data(), with_steps ? h.data() : nullptr);
        for (std::size_t at = 0; at < in.size(); ++at) {
            if (at % lane_count >= width) continue;
            ASSERT_PRED2(are_same<Real>, found[at], expected[at]) << at << ' ' << shift;
        }
    }
}

TEST(NativeCode, LanesAreTheInterpreters) {
    for (const Model& model : models()) {
        for (const std::size_t groups : {1, 2, 3}) {
            expect_same_lanes<double>(model, groups * lane_group_of<double>, groups != 2);
            expect_same_lanes<float>(model, groups * lane_group_of<float>, groups != 2);
        }
    }
}

#if defined(__x86_64__) && __has_include(<xbyak/xbyak.h>)
TEST(NativeCode, IsMadeWhereItCanBe) { EXPECT_TRUE(translate(System(models().front()).rates())); }
#endif

}  // namespace
}  // namespace omegamap
