#include "claims/weakened.hpp"

#include <fmt/format.h>

#include <numbers>

#include "generated/random.hpp"

namespace omegamap {
namespace {

std::string with_text_for(std::string text, const std::string& mark, const std::string& value) {
    for (std::size_t at = 0; (at = text.find(mark, at)) != std::string::npos; at += value.size())
        text.replace(at, mark.size(), value);
    return text;
}

/// Builds a model file. Parameters are logarithmic unless their range holds 0.
struct ModelText {
    std::string text;

    ModelText& parameter(const std::string& name, double from, double to) {
        const double middle = from > 0 ? std::sqrt(from * to) : (from + to) / 2;
        return line(fmt::format("parameters.{} = {{ default = {:.4g}, range = [{}, {}] }}", name,
                                middle, from, to));
    }
    ModelText& variable(const std::string& name, const std::string& rate,
                        const std::string& start = "[0.01, 2]") {
        return line(fmt::format("equations.{0} = '{1}'\nstarts.{0} = {2}", name, rate, start));
    }
    ModelText& define(const std::string& name, const std::string& formula) {
        return line(fmt::format("definitions.{} = '{}'", name, formula));
    }
    ModelText& line(const std::string& more) {
        text += more + "\n";
        return *this;
    }
};

class Weakener {
public:
    Weakener(double share, std::uint64_t seed) : share_(share), random_(seed) {}

    std::vector<WeakenedClaim> all() {
        built_in_thresholds();
        built_in_slips();
        epidemics();
        communities();
        other_kinds();
        bounds();
        windows();
        far_starts();
        return claims_;
    }

private:
    /// The logarithmic length of the built-in ranges, and of `wide` ones here.
    static constexpr double length = 4 * std::numbers::ln10;

    static ModelText built_in(const std::string& name) { return {"extends = '" + name + "'\n"}; }

    /// Four powers of ten, somewhere about 1.
    ModelText wide(const std::vector<std::string>& names) {
        ModelText model;
        for (const std::string& name : names) {
            const double from = random_.log_uniform(0.003, 0.03);
            model.parameter(name, from, generated::rounded(from * 1e4));
        }
        return model;
    }

    /// In `lines`, # stands for what the two claims differ in.
    void add(const std::string& family, const std::string& slip, double share,
             const ModelText& model, const std::string& lines, const std::string& right,
             const std::string& wrong) {
        claims_.push_back(
            {family, slip, share,
             fmt::format("{}[[claims]]\nid = 'true'\n{}\n[[claims]]\nid = 'false'\n{}\n",
                         model.text, with_text_for(lines, "#", right),
                         with_text_for(lines, "#", wrong))});
    }

    /// A factor that moves a threshold by the share of one parameter's range.
    std::string factor(double sign) const {
        return fmt::format("{:.12f}", std::exp(sign * share_ * length));
    }

    /// The conclusion holds where `left` is on that side of `right`, and fails just across. Their
    /// ratio changes at least as fast as some parameter does, so the slip adds at most the share.
    void threshold(const std::string& family, const ModelText& model, const std::string& left,
                   char side, const std::string& right, const std::string& then,
                   const std::string& more = "") {
        const double safe = side == '>' ? 1 : -1;
        add(family, "constant", share_, model,
            fmt::format("if = '{} {} #*({})'\nthen = '{}'\n{}", left, side, right, then, more),
            factor(safe), factor(-safe));
    }

    /// The papers' theorems: each threshold is where the predator, or the prey, can invade.
    void built_in_thresholds() {
        const ModelText cantrell = built_in("cantrell-cosner"), she = built_in("li-she"),
                        hamri = built_in("khellaf-hamri"), delay = built_in("distributed-delay");
        threshold("cosner-permanent", cantrell, "E", '>', "(B + 1)*D", "permanent");
        threshold("cosner-dies", cantrell, "E", '<', "(B + 1)*D", "dies(v)");
        threshold("cosner-count", cantrell, "E", '>', "(B + 1)*D", "equilibria == 1");
        threshold("she-boundary", she, "(f - d*m2)*a/b", '<', "d*m1", "stable_at(a/b, 0)");
        threshold("she-permanent", she, "(f - d*m2)*a/b", '>', "d*m1", "permanent");
        threshold("she-dies", she, "(f - d*m2)*a/b", '<', "d*m1", "dies(y)");
        threshold("hamri-permanent", hamri, "k*(a - beta)", '<', "gamma", "permanent");
        threshold("hamri-boundary", hamri, "k*(a - beta)", '>', "gamma", "stable_at(0, k)");
        threshold("delay-permanent", delay, "m", '>', "d*(b + 1)", "permanent");
        threshold("delay-dies", delay, "m", '<', "d*(b + 1)", "dies(P)");
        // At C = 0 this is Rosenzweig and MacArthur's model. Its equilibrium attracts all starts
        // if it is right of the hump, E/D < B + 2B/(B - 1), and repels if it is left of it.
        const std::string plain = "given = 'E > (B + 1)*D and B > 1'\nat = { C = 0 }";
        const std::string hump = "D*(B + 2*B/(B - 1))";
        threshold("cosner-stable", cantrell, "E", '<', hump, "stable", plain);
        // Interference raises u* and lowers the trace, so the threshold holds for any C. A slip
        // shows only where C/A is small too: at (A, B, C, D) = (100, 3, 0.01, 1), from a
        // factor 1.0003 on.
        const double slip = std::max(share_, 1e-4) * length;
        add("cosner-interference", "constant", slip / length, cantrell,
            "given = 'E > (B + 1)*D and B > 1'\nif = 'E < #*" + hump + "'\nthen = 'stable'",
            fmt::format("{}", std::exp(-slip)), fmt::format("{}", std::exp(slip)));
        threshold("cosner-settles", cantrell, "E", '<', hump, "always(equilibrium)", plain);
    }

    void built_in_slips() {
        const std::string up = factor(1);
        add("cosner-sign", "sign", 1, built_in("cantrell-cosner"),
            "if = 'E > " + up + "*(B # 1)*D'\nthen = 'permanent'", "+", "-");
        add("she-sign", "sign", 1, built_in("li-she"),
            "if = '(f # d*m2)*a/b > " + up + "*d*m1'\nthen = 'equilibria >= 1'", "-", "+");
        // With a m3 > c every equilibrium is a sink, so there is one. Without it there are three at
        // (14, 1, 30, 2, 15, 4, 1, 1, 1/2), where the left side is 91 times the right.
        add("she-unique", "dropped", 1, built_in("li-she"),
            "if = '(f - d*m2)*a/b > " + up + "*d*m1#'\nthen = 'equilibria == 1'", " and a*m3 > c",
            "");
        // With B < 1 the prey's isocline has no hump. The trace is positive at
        // (4, 4, 0.1, 0.3, 3), where E is twice (B + 1) D.
        add("cosner-cycles", "dropped", 1, built_in("cantrell-cosner"),
            "if = 'E*" + factor(-0.5) + " > (B + 1)*D#'\nthen = 'always(equilibrium)'",
            " and B < 1", "");
    }

    /// With up to two latent stages. R0 = 1 parts extinction from permanence.
    void epidemics() {
        const int stages = random_.integer(0, 2);
        std::vector<std::string> names{"b", "g", "mu"};
        for (int k = 0; k < stages; ++k) names.push_back(fmt::format("s{}", k));
        ModelText model = wide(names);
        model.variable("S", "mu*(1 - S) - b*S*I", "[0.01, 1]");
        std::string inflow = "b*S*I", r0 = "b/(g + mu)";
        for (int k = 0; k < stages; ++k) {
            model.variable(fmt::format("E{}", k), fmt::format("{1} - (s{0} + mu)*E{0}", k, inflow),
                           "[0.001, 1]");
            inflow = fmt::format("s{0}*E{0}", k);
            r0 += fmt::format("*s{0}/(s{0} + mu)", k);
        }
        model.variable("I", inflow + " - (g + mu)*I", "[0.001, 1]").define("R0", r0);
        threshold("epidemic-dies", model, "R0", '<', "1", "dies(I)");
        threshold("epidemic-lasts", model, "R0", '>', "1", "permanent");
        // S + I = 1, so I' = I (b - g - b I).
        const ModelText closed = wide({"b", "g"})
                                     .variable("S", "g*I - b*S*I", "'1 - I'")
                                     .variable("I", "b*S*I - g*I", "[0.001, 0.5]");
        threshold("closed-epidemic", closed, "b", '<', "g", "dies(I)");
    }

    /// Lotka-Volterra systems with Volterra's Lyapunov function: each tends to its one equilibrium
    /// that no absent species can invade.
    void communities() {
        const ModelText chain = wide({"r", "e", "d", "f", "m"})
                                    .variable("x", "x*(r - x - y)")
                                    .variable("y", "y*(e*x - d - y - z)")
                                    .variable("z", "z*(f*y - m - z)");
        threshold("chain-lasts", chain, "f*(e*r - d)/(1 + e)", '>', "m", "permanent");
        threshold("chain-dies", chain, "f*(e*r - d)/(1 + e)", '<', "m", "dies(z)");
        const ModelText rivals = wide({"r", "K", "L", "a", "b"})
                                     .variable("x", "r*x*(K - x - a*y)")
                                     .variable("y", "y*(L - y - b*x)");
        threshold("rivals", rivals, "K", '>', "a*L", "permanent", "given = 'L > b*K'");
        // A harvest h m is taken for a subsidy, which moves the threshold by the factor
        // (1 + h)/(1 - h) at most. That is exp(2 atanh(h)).
        const double most = std::tanh(share_ * length / 2);
        const ModelText harvested = wide({"r", "e", "m"})
                                        .parameter("h", most / 2, most)
                                        .variable("x", "x*(r - x - y)")
                                        .variable("y", "y*(e*x - m - h*m - y)");
        add("harvest", "sign", share_, harvested, "if = 'e*r > m # h*m'\nthen = 'permanent'", "+",
            "-");
        add("harvest-count", "sign", share_, harvested,
            "if = 'e*r > m # h*m'\nthen = 'equilibria == 1'", "+", "-");
    }

    void other_kinds() {
        // The mean of (ln x)' near 0 is r - m.
        const ModelText seasons = wide({"r", "m"})
                                      .parameter("s", 0, 1)
                                      .line("period = 1")
                                      .variable("x", "x*(r*(1 + s*sin(2*pi*t)) - m - x)");
        threshold("seasons", seasons, "r", '>', "m", "permanent");
        // (ln(hawk/dove))' = (V - C hawk)/2.
        const ModelText game = wide({"V", "C"})
                                   .line("shares = ['hawk', 'dove']")
                                   .define("gain", "hawk*dove*(V - C*hawk)/2")
                                   .variable("hawk", "gain")
                                   .variable("dove", "-gain");
        threshold("game", game, "V", '>', "C", "dies(dove)");
    }

    /// Two to five parameters p, and `q`: their squared logarithmic distance from a point inside.
    /// Gives the squared radius of a ball that fills the share.
    double ball(ModelText& model) {
        const int n = random_.integer(2, 5);
        std::string q;
        for (int k = 0; k < n; ++k) {
            model.parameter(fmt::format("p{}", k), 0.01, 100);
            q += fmt::format("{}log(p{}/{})^2", k > 0 ? " + " : "", k,
                             random_.log_uniform(0.02, 50));
        }
        model.define("q", q);
        const double unit_ball = std::pow(std::numbers::pi, n / 2.0) / std::tgamma(n / 2.0 + 1);
        return std::pow(share_ / unit_ball, 2.0 / n) * length * length;
    }

    /// Logistic growth to a capacity, whose bound is too low near a corner or near a peak.
    void bounds() {
        const int n = random_.integer(3, 6);
        ModelText corner;
        std::string capacity = "1";
        for (int k = 0; k < n; ++k) {
            const bool rises = random_.chance();
            corner.parameter(fmt::format("p{}", k), rises ? 0.1 : 1, rises ? 1 : 10);
            capacity += fmt::format("{}p{}", rises ? '*' : '/', k);
        }
        corner.variable("x", "x*(1 - x/(" + capacity + "))");
        // A simplex whose sides are this long, in logarithms, has the share of the cube.
        const double side = std::pow(share_ * std::tgamma(n + 1), 1.0 / n) * std::numbers::ln10;
        add("corner", "constant", share_, corner, "then = 'limsup(x) < exp(#)'",
            fmt::format("{}", side), fmt::format("{}", -side));
        ModelText peak;
        const double radius = ball(peak);
        peak.variable("x", "x*(1 - (1 + q)*x)");
        add("peak", "constant", share_, peak, "then = 'limsup(x) < #'",
            fmt::format("{}", 1 + radius), fmt::format("{}", 1 / (1 + radius)));
    }

    /// Something else happens in a ball, q < w, and the part that excludes it is dropped.
    void windows() {
        const auto window = [&](const std::string& family, const std::string& then,
                                const std::vector<std::string>& rates) {
            ModelText model = wide({"r"});
            model.define("w", fmt::format("{}", ball(model))).define("g", "(1 + w)/(1 + q)");
            for (std::size_t i = 0; i < rates.size(); ++i)
                model.variable(std::string(1, "xy"[i]), rates[i]);
            add(family, "dropped", share_, model, "if = 'r > 0#'\nthen = '" + then + "'",
                " and q > w", "");
        };
        // The predator invades iff g > 1.
        window("invasion-window", "dies(y)", {"x*(1 - x - y)", "r*y*(g*x - 1)"});
        // 2 g x = 1 + x^2 has positive roots iff g >= 1.
        window("fold-window", "dies(x)", {"r*x*(2*g*x - 1 - x^2)"});
        // The Brusselator: at its one equilibrium the determinant is r^2 and the trace 2 r (g - 1).
        window("hopf-window", "stable", {"r*(1 - (2*g + 1)*x + x^2*y)", "r*(2*g*x - x^2*y)"});
        // (x - 1) ((x - 3)^2 + 1 - g) has one real root iff g < 1, and else a second positive one.
        window("count-window", "equilibria == 1", {"r*(1 - x)*((x - 3)^2 + 1 - g)"});
    }

    /// The false claims fail only where a > 0, and only from starts outside the box.
    void far_starts() {
        const std::string lines = "if = 'a < #'\nthen = '";
        const auto model = [&](const std::string& rate) {
            return wide({"r"}).parameter("a", -0.9, 0.1).variable("x", rate, "[0.1, 2]");
        };
        const std::string right = fmt::format("{}", -share_), wrong = fmt::format("{}", share_);
        // Starts below a die, and the others tend to 1.
        add("rare-start", "constant", share_, model("r*x*(x - a)*(1 - x)"), lines + "permanent'",
            right, wrong);
        // With a < 1/4, starts above (1 + sqrt(1 - 4 a))/(2 a) blow up.
        add("large-start", "constant", share_, model("r*x*(1 - x + a*x^2)"),
            lines + "not sometimes(unbounded)'", right, wrong);
    }

    double share_;
    generated::Random random_;
    std::vector<WeakenedClaim> claims_;
};

}  // namespace

std::vector<WeakenedClaim> weakened_claims(double share, std::uint64_t seed) {
    return Weakener(share, seed).all();
}

}  // namespace omegamap
