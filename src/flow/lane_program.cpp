#include "flow/lane_program.hpp"

#include <set>

namespace omegamap {
namespace {

std::vector<LaneInstruction> fused_instructions(const Tape& tape) {
    const std::size_t first = tape.first_result() + tape.setup;
    std::vector<int> uses(tape.slots());
    for (const auto slot : tape.outputs) uses[slot] += 2;
    std::vector<LaneInstruction> all;
    for (std::size_t i = tape.setup; i < tape.instructions.size(); ++i) {
        const auto [op, a, b] = tape.instructions[i];
        ++uses[a];
        ++uses[b];
        all.push_back(
            {op, Fused::no, static_cast<std::uint32_t>(tape.first_result() + i), a, b, b});
    }
    const auto lone_product = [&](std::uint32_t slot) {
        return slot >= first && uses[slot] == 1 && all[slot - first].op == Op::multiply;
    };
    for (LaneInstruction& sum : all) {
        if (sum.op != Op::add && sum.op != Op::subtract) continue;
        const bool second = lone_product(sum.b);
        if (!second && !lone_product(sum.a)) continue;
        const LaneInstruction product = all[(second ? sum.b : sum.a) - first];
        uses[product.result] = 0;
        sum.fused = sum.op == Op::add ? Fused::add
                    : second          ? Fused::subtract_from
                                      : Fused::subtract;
        sum.c = second ? sum.a : sum.b;
        sum.a = product.a;
        sum.b = product.b;
    }
    std::erase_if(all, [&](const LaneInstruction& i) { return uses[i.result] == 0; });
    return all;
}

}  // namespace

LaneProgram::LaneProgram(const Tape& tape)
    : instructions(fused_instructions(tape)), outputs(tape.outputs) {
    const std::size_t first = tape.first_result() + tape.setup;
    std::vector<std::size_t> last_use(tape.slots());
    std::set<std::uint32_t> read(outputs.begin(), outputs.end());
    for (std::size_t i = 0; i < instructions.size(); ++i) {
        for (const auto slot : {instructions[i].a, instructions[i].b, instructions[i].c}) {
            last_use[slot] = i;
            read.insert(slot);
        }
    }
    for (const auto slot : outputs) last_use[slot] = instructions.size();
    for (const auto slot : read) {
        if (slot >= tape.varying && slot < first) uniforms.push_back(slot);
    }

    // A row is reused as soon as its value is dead, which keeps the block in the first cache.
    std::vector<std::uint32_t> row_of(tape.slots()), spare;
    for (std::size_t i = 0; i < instructions.size(); ++i) {
        const LaneInstruction& instruction = instructions[i];
        for (const auto slot : std::set{instruction.a, instruction.b, instruction.c}) {
            if (slot >= first && last_use[slot] == i) spare.push_back(row_of[slot]);
        }
        if (spare.empty()) spare.push_back(static_cast<std::uint32_t>(row_count++));
        rows.push_back(row_of[instruction.result] = spare.back());
        spare.pop_back();
    }
}

}  // namespace omegamap
