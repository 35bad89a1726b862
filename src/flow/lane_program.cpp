#include "flow/lane_program.hpp"

#include <algorithm>
#include <map>
#include <optional>
#include <utility>

namespace omegamap {
namespace {

using Slot = std::uint32_t;

enum class Fused : std::uint8_t {
    no,
    add,            ///< a * b + c
    subtract,       ///< a * b - c
    subtract_from,  ///< c - a * b
};

struct Task {
    Op op;
    Fused fused;
    Slot result;
    std::vector<Slot> arguments;
};

/// The tape's instructions after its set-up, with each product that only a sum reads fused into it.
std::vector<Task> fused_tasks(const Tape& tape) {
    const std::size_t first = tape.first_result() + tape.setup;
    std::vector<int> uses(tape.slots());
    for (const Slot slot : tape.outputs) uses[slot] += 2;
    std::vector<Task> all;
    for (std::size_t i = tape.setup; i < tape.instructions.size(); ++i) {
        const auto [op, a, b] = tape.instructions[i];
        all.push_back({op, Fused::no, static_cast<Slot>(tape.first_result() + i), {a}});
        if (arity(op) == 2) all.back().arguments.push_back(b);
        for (const Slot slot : all.back().arguments) ++uses[slot];
    }
    const auto lone_product = [&](Slot slot) {
        return slot >= first && uses[slot] == 1 && all[slot - first].op == Op::multiply;
    };
    for (Task& sum : all) {
        if (sum.op != Op::add && sum.op != Op::subtract) continue;
        const bool second = lone_product(sum.arguments[1]);
        if (!second && !lone_product(sum.arguments[0])) continue;
        const Task& product = all[sum.arguments[second ? 1 : 0] - first];
        uses[product.result] = 0;
        sum.fused = sum.op == Op::add ? Fused::add
                    : second          ? Fused::subtract_from
                                      : Fused::subtract;
        sum.arguments = {product.arguments[0], product.arguments[1], sum.arguments[second ? 0 : 1]};
    }
    std::erase_if(all, [&](const Task& task) { return uses[task.result] == 0; });
    return all;
}

/// The code for a task whose argument number `held` is x, if there is one.
std::optional<Code> code_for(const Task& task, std::size_t held) {
    switch (task.fused) {
        case Fused::add: return held < 2 ? Code::times_plus : Code::plus_product;
        case Fused::subtract: return held < 2 ? Code::times_minus : Code::product_minus;
        case Fused::subtract_from: return held < 2 ? Code::minus_times : Code::minus_product;
        case Fused::no: break;
    }
    switch (task.op) {
        case Op::add: return Code::add;
        case Op::multiply: return Code::multiply;
        case Op::subtract: return held == 0 ? Code::subtract : Code::subtract_from;
        case Op::divide: return held == 0 ? Code::divide : Code::divide_into;
        default: break;
    }
    if (held != 0) return {};
    switch (task.op) {
        case Op::negate: return Code::negate;
        case Op::exp: return Code::exp;
        case Op::sqrt: return Code::sqrt;
        case Op::abs: return Code::abs;
        case Op::min: return Code::min;
        case Op::max: return Code::max;
        case Op::less: return Code::less;
        case Op::less_equal: return Code::less_equal;
        default: return Code::call;
    }
}

/// Which of the task's arguments can be `slot` held in x.
std::optional<std::size_t> held_argument(const Task& task, std::optional<Slot> slot) {
    for (std::size_t k = 0; k < task.arguments.size(); ++k) {
        if (task.arguments[k] == slot && code_for(task, k)) return k;
    }
    return {};
}

/// The tasks in the tape's order, but for one that can take over the latest result at once.
std::vector<Task> chained(const std::vector<Task>& tasks, std::size_t slots) {
    std::vector<std::vector<const Task*>> readers(slots);
    std::vector<bool> ready(slots, true);
    for (const Task& task : tasks) {
        ready[task.result] = false;
        for (const Slot slot : task.arguments) readers[slot].push_back(&task);
    }
    std::vector<Task> order;
    for (const Task& first : tasks) {
        for (const Task* task = &first; task != nullptr && !ready[task->result];) {
            order.push_back(*task);
            const Slot result = task->result;
            ready[result] = true;
            const auto next = std::ranges::find_if(readers[result], [&](const Task* reader) {
                return held_argument(*reader, result) &&
                       std::ranges::all_of(reader->arguments, [&](Slot s) { return ready[s]; });
            });
            task = next == readers[result].end() ? nullptr : *next;
        }
    }
    return order;
}

Operand row_of(Storage place, std::size_t row) {
    return {place, static_cast<std::uint32_t>(row * lane_count)};
}

class Assembler {
public:
    Assembler(const Tape& tape, std::size_t size, LaneProgram& program)
        : tape_(tape), program_(program), unread_(tape.slots()) {
        for (Slot i = 0; i < size; ++i) places_[i] = row_of(Storage::state, i);
        places_[static_cast<Slot>(size)] = row_of(Storage::work, 0);
        for (std::size_t i = 0; i < tape.outputs.size(); ++i) outputs_.emplace(tape.outputs[i], i);
    }

    void assemble(const std::vector<Task>& tasks) {
        for (const Task& task : tasks) {
            for (const Slot slot : task.arguments) ++unread_[slot];
        }
        std::optional<Slot> in_x;
        for (auto task = tasks.begin(); task != tasks.end(); ++task) {
            compute(*task, held_argument(*task, in_x));
            in_x = task->result;
            const bool taken_over = task + 1 != tasks.end() && held_argument(task[1], in_x);
            if (unread_[task->result] > (taken_over ? 1 : 0)) keep(task->result);
            write_outputs(task->result);
        }
        // What is left is an input or a uniform.
        while (!outputs_.empty()) {
            const Slot slot = outputs_.begin()->first;
            program_.instructions.push_back({.code = Code::load, .a = place_of(slot)});
            write_outputs(slot);
        }
    }

private:
    Operand place_of(Slot slot) {
        const Operand next_uniform{Storage::uniform,
                                   static_cast<std::uint32_t>(program_.uniforms.size())};
        const auto [entry, is_new] = places_.emplace(slot, next_uniform);
        if (is_new) program_.uniforms.push_back(slot);
        return entry->second;
    }

    void compute(const Task& task, std::optional<std::size_t> held) {
        if (!held) {
            program_.instructions.push_back({.code = Code::load, .a = place_of(task.arguments[0])});
        }
        std::vector<Operand> others;
        for (std::size_t k = 0; k < task.arguments.size(); ++k) {
            if (k != held.value_or(0)) others.push_back(place_of(task.arguments[k]));
        }
        others.resize(2);
        program_.instructions.push_back(
            {code_for(task, held.value_or(0)).value_or(Code::call), task.op, others[0], others[1]});
        // A row is reused as soon as its value is dead, which keeps the block in the first cache.
        for (const Slot slot : task.arguments) {
            const bool is_result = slot >= tape_.first_result() + tape_.setup;
            if (--unread_[slot] == 0 && is_result && places_.contains(slot))
                spare_.push_back(places_[slot]);
        }
    }

    void keep(Slot slot) {
        if (spare_.empty()) spare_.push_back(row_of(Storage::work, program_.work_rows++));
        places_[slot] = spare_.back();
        spare_.pop_back();
        program_.instructions.push_back({.code = Code::keep, .a = places_[slot]});
    }

    void write_outputs(Slot slot) {
        const auto [first, last] = outputs_.equal_range(slot);
        for (auto output = first; output != last; ++output) {
            program_.instructions.push_back(
                {.code = Code::output, .a = row_of(Storage::state, output->second)});
        }
        outputs_.erase(first, last);
    }

    const Tape& tape_;
    LaneProgram& program_;
    std::vector<int> unread_;  ///< per slot: the reads still to come
    std::map<Slot, Operand> places_;
    std::multimap<Slot, std::size_t> outputs_;
    std::vector<Operand> spare_;
};

}  // namespace

LaneProgram::LaneProgram(const Tape& tape, std::size_t size) {
    Assembler(tape, size, *this).assemble(chained(fused_tasks(tape), tape.slots()));
}

std::size_t LaneProgram::operations() const {
    std::size_t count = 0;
    for (const LaneInstruction& step : instructions)
        count += step.code == Code::exp || step.code == Code::call ? 12 : 1;
    return count;
}

}  // namespace omegamap
