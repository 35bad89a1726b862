#include "flow/rosenbrock_tape.hpp"

#include "expr/derivative.hpp"
#include "flow/rosenbrock_coefficients.hpp"

namespace omegamap {
namespace {

/// Crout's factors of a square matrix of expressions, with the reciprocals of the pivots on the
/// diagonal.
class SymbolicLu {
public:
    SymbolicLu(Graph& graph, std::vector<std::vector<Node>> matrix)
        : g_(graph), rows_(std::move(matrix)) {
        for (std::size_t i = 0; i < rows_.size(); ++i) {
            for (std::size_t j = 0; j < rows_.size(); ++j) {
                Node& entry = rows_[i][j];
                for (std::size_t k = 0; k < std::min(i, j); ++k)
                    entry = g_.subtract(entry, g_.multiply(rows_[i][k], rows_[k][j]));
                if (j == i) entry = g_.divide(g_.constant(1), entry);
                if (j > i) entry = g_.multiply(entry, rows_[i][i]);
            }
        }
    }

    std::vector<Node> solve(std::vector<Node> x) const {
        for (std::size_t i = 0; i < x.size(); ++i) {
            for (std::size_t k = 0; k < i; ++k)
                x[i] = g_.subtract(x[i], g_.multiply(rows_[i][k], x[k]));
            x[i] = g_.multiply(x[i], rows_[i][i]);
        }
        for (std::size_t i = x.size(); i-- > 0;) {
            for (std::size_t k = i + 1; k < x.size(); ++k)
                x[i] = g_.subtract(x[i], g_.multiply(rows_[i][k], x[k]));
        }
        return x;
    }

private:
    Graph& g_;
    std::vector<std::vector<Node>> rows_;
};

/// A stage solves (1/gamma - h J) g = h f(y + sum a g, t + time h) + drift h^2 df/dt + sum c g.
struct RosenbrockStage {
    double time, drift;
    std::vector<double> a, c;
};

}  // namespace

Tape rosenbrock_tape(Graph graph, const std::vector<Node>& rates, std::size_t parameters) {
    Graph& g = graph;
    const std::size_t n = rates.size();
    std::vector<Node> y, k;
    std::map<Node, Node> moved;  // t and the parameters make room for h f and h
    for (std::size_t i = 0; i <= n + parameters; ++i) {
        const Node input = g.input(i);
        if (i < n) y.push_back(input), k.push_back(g.input(n + i));
        if (i >= n) moved[input] = g.input(i + n + 1);
    }
    const Node h = g.input(2 * n), t = g.input(2 * n + 1);
    const std::vector<Node> f = g.substitute(rates, moved);
    const auto times = [&](double weight, Node x) { return g.multiply(g.constant(weight), x); };
    const auto increments = [&](const std::vector<Node>& x, double time) {
        std::map<Node, Node> at{{t, g.add(t, times(time, h))}};
        for (std::size_t i = 0; i < n; ++i) at[y[i]] = x[i];
        std::vector<Node> found = g.substitute(f, at);
        for (Node& rate : found) rate = g.multiply(h, rate);
        return found;
    };
    std::vector<std::vector<Node>> solved;
    const auto plus_stages = [&](std::vector<Node> x, const std::vector<double>& weights) {
        for (std::size_t i = 0; i < n; ++i) {
            for (std::size_t s = 0; s < weights.size(); ++s)
                x[i] = g.add(x[i], times(weights[s], solved[s][i]));
        }
        return x;
    };

    const RosenbrockCoefficients r;
    const std::vector<Node> slopes = jacobian(g, f, y), by_time = jacobian(g, f, {t});
    std::vector<std::vector<Node>> matrix(n);
    for (std::size_t i = 0; i < n * n; ++i) {
        matrix[i / n].push_back(
            g.subtract(g.constant(i / n == i % n ? 1 / r.gamma : 0), g.multiply(h, slopes[i])));
    }
    const SymbolicLu factors(g, std::move(matrix));
    const std::vector<RosenbrockStage> stages{
        {0, r.d1, {}, {}},
        {r.c2, r.d2, {r.a21}, {r.c21}},
        {r.c3, r.d3, {r.a31, r.a32}, {r.c31, r.c32}},
        {r.c4, r.d4, {r.a41, r.a42, r.a43}, {r.c41, r.c42, r.c43}},
        {1, 0, {r.a51, r.a52, r.a53, r.a54}, {r.c51, r.c52, r.c53, r.c54}},
        {1, 0, {r.a51, r.a52, r.a53, r.a54, 1}, {r.c61, r.c62, r.c63, r.c64, r.c65}}};
    for (const auto& [time, drift, a, c] : stages) {
        std::vector<Node> right = a.empty() ? k : increments(plus_stages(y, a), time);
        for (std::size_t i = 0; i < n; ++i)
            right[i] = g.add(right[i], times(drift, g.multiply(g.multiply(h, h), by_time[i])));
        solved.push_back(factors.solve(plus_stages(right, c)));
    }
    std::vector<Node> outputs = plus_stages(y, {r.a51, r.a52, r.a53, r.a54, 1, 1});
    const std::vector<Node> last = increments(outputs, 1);
    outputs.insert(outputs.end(), last.begin(), last.end());
    outputs.insert(outputs.end(), solved.back().begin(), solved.back().end());
    return compile(g, outputs, 2 * n + 2 + parameters, 2 * n + 2);
}

}  // namespace omegamap
