#include "expr/tape.hpp"

namespace omegamap {

Tape compile(const Graph& graph, const std::vector<Node>& outputs, std::size_t inputs,
             std::size_t varying) {
    Tape tape;
    tape.inputs = inputs;
    tape.varying = varying;
    const auto parts = graph.parts(outputs);
    std::vector<std::uint32_t> slot(graph.size());
    std::vector<bool> varies(graph.size());
    for (const Node node : parts) {
        const auto [op, a, b] = graph[node];
        if (op == Op::name) {
            slot[node] = a;
            varies[node] = a < varying;
        } else if (op == Op::number) {
            slot[node] = static_cast<std::uint32_t>(tape.first_result());
            tape.constants.push_back(graph.constant_of(node));
        } else {
            varies[node] = varies[a] || varies[b];
        }
    }
    for (const bool pass : {false, true}) {
        tape.setup = tape.instructions.size();
        for (const Node node : parts) {
            const auto [op, a, b] = graph[node];
            if (arity(op) == 0 || varies[node] != pass) continue;
            slot[node] = static_cast<std::uint32_t>(tape.slots());
            tape.instructions.push_back({op, slot[a], slot[b]});
        }
    }
    for (const Node node : outputs) tape.outputs.push_back(slot[node]);
    return tape;
}

}  // namespace omegamap
