#include "flow/system.hpp"

#include <algorithm>

#include "expr/derivative.hpp"
#include "flow/logarithms.hpp"
#include "flow/rosenbrock_tape.hpp"

namespace omegamap {
namespace {

using Nodes = std::vector<Node>;

/// Tapes with densities that are kept. A large community has too many faces to keep all.
constexpr std::size_t kept_tapes = 256;

Nodes per_head(Graph& g, Nodes rates, std::uint64_t populations) {
    std::map<Node, Node> densities;
    for (std::size_t i = 0; i < rates.size(); ++i) {
        if ((populations >> i & 1) == 0) continue;
        const Node x = g.input(i);
        densities[x] = g.apply(Op::exp, x);
        rates[i] = g.divide(rates[i], x);
    }
    return g.substitute(rates, densities);
}

Node dot(Graph& g, const Nodes& a, const Nodes& b) {
    Node sum = g.constant(0);
    for (std::size_t i = 0; i < a.size(); ++i) sum = g.add(sum, g.multiply(a[i], b[i]));
    return sum;
}

/// a - weight * b
Nodes less_multiple(Graph& g, Nodes a, Node weight, const Nodes& b) {
    for (std::size_t i = 0; i < a.size(); ++i) a[i] = g.subtract(a[i], g.multiply(weight, b[i]));
    return a;
}

}  // namespace

System::System(Equations equations)
    : equations_(std::move(equations)),
      graph_(equations_.graph),
      rate_nodes_(in_logarithms(graph_, equations_.rates, populations())),
      rates_(compiled(rate_nodes_)) {
    const Node time = graph_.input(size());
    forced_ = std::ranges::binary_search(graph_.parts(rate_nodes_), time);
}

const Tape& System::rates_with_densities(std::uint64_t plain, bool cancelled) {
    const std::pair key{plain, cancelled};
    if (with_densities_.contains(key)) return with_densities_.at(key);
    if (with_densities_.size() == kept_tapes) with_densities_.clear();
    Graph g = equations_.graph;
    const std::uint64_t logarithms = populations() & ~plain;
    const Nodes rates = cancelled ? in_logarithms(g, equations_.rates, logarithms)
                                  : per_head(g, equations_.rates, logarithms);
    return with_densities_[key] = compile(g, rates, rates_.inputs, rates_.varying);
}

Tape System::compiled(const Nodes& outputs) const {
    return compile(graph_, outputs, size() + 1 + equations_.parameters, size() + 1);
}

const Tape& System::slopes() {
    if (slopes_) return *slopes_;
    Nodes inputs;
    for (std::size_t i = 0; i <= size(); ++i) inputs.push_back(graph_.input(i));
    return slopes_.emplace(compiled(jacobian(graph_, rate_nodes_, inputs)));
}

Tape System::rosenbrock_step() const {
    return rosenbrock_tape(graph_, rate_nodes_, equations_.parameters);
}

System System::with_frame(std::size_t vectors) const {
    System framed = *this;
    framed.frame_vectors_ = vectors;
    framed.slopes_.reset();
    framed.equations_.boundaries.clear();
    Graph& g = framed.graph_;
    const std::size_t n = size();
    std::map<Node, Node> moved;  // t and the parameters make room for the new components
    for (std::size_t i = n; i <= n + equations_.parameters; ++i) {
        const Node from = g.input(i);
        moved[from] = g.input(i + vectors * n + 1);
    }
    const Nodes rates = g.substitute(rate_nodes_, moved);
    framed.rate_nodes_ = rates;

    Nodes first, first_image;
    Node growth = g.constant(0);
    for (std::size_t k = 1; k <= vectors; ++k) {
        Nodes w, present;
        std::map<Node, Node> direction;
        for (std::size_t i = 0; i < n; ++i) {
            present.push_back(g.apply(Op::less, g.constant(absent_below), g.input(k * n + i)));
            w.push_back(g.multiply(present[i], g.input(k * n + i)));
            direction[g.input(i)] = w[i];
        }
        Nodes image = derivatives(g, rates, direction);
        for (std::size_t i = 0; i < n; ++i) image[i] = g.multiply(present[i], image[i]);
        // w' = Jw - (w.Jw / w.w) w keeps |w|.
        const Node stretch = g.divide(dot(g, w, image), dot(g, w, w));
        Nodes rate = less_multiple(g, image, stretch, w);
        growth = g.add(growth, stretch);
        if (k == 2) {
            // The multiple of the first vector that keeps their inner product constant.
            const Node turn = g.subtract(g.add(dot(g, first, image), dot(g, w, first_image)),
                                         g.multiply(growth, dot(g, first, w)));
            rate = less_multiple(g, rate, g.divide(turn, dot(g, first, first)), first);
        }
        first = w;
        first_image = image;
        framed.rate_nodes_.insert(framed.rate_nodes_.end(), rate.begin(), rate.end());
    }
    framed.rate_nodes_.push_back(growth);
    framed.rates_ = framed.compiled(framed.rate_nodes_);
    return framed;
}

}  // namespace omegamap
