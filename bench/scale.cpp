// mpirun -n 2 bench_scale SURVEY SCRATCH-FILE
// Measures the master, a write, and each point of a survey with two axes. Then predicts how well a
// finer grid of 10^8 points would use many cores, by replaying those costs through the real policy.
#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <numeric>
#include <queue>
#include <utility>

#include "atlas/create.hpp"
#include "atlas/writer.hpp"
#include "survey/estimate/pilot_sample.hpp"
#include "survey/parallel/master.hpp"
#include "survey/points/row_evaluator.hpp"
#include "survey/process/clock.hpp"
#include "survey/run.hpp"

namespace omegamap {
namespace {

/// The replayed grid has this many points each way.
constexpr std::uint64_t side = 10'000;
/// A request waits for the master's next look and the answer for the worker's, and during a write
/// the request for one more: the worst case.
constexpr double polls_seconds = 3e-3;

struct Costs {
    double service = 0;                      ///< the master's seconds for one request
    double write_tile = 0, write_point = 0;  ///< a write takes the first, and the second per point
    double longest_call = 0;                 ///< the share of a write in which a rank is deaf
    double slowdown = 1;                     ///< of the file system, against the measured one
    std::vector<double> points;
    std::uint64_t rows = 0, columns = 0, largest_tile = 0;

    double local_write(std::uint64_t count) const {
        return write_tile + write_point * static_cast<double>(count);
    }
    double write(std::uint64_t count) const { return slowdown * local_write(count); }
    double deafness(std::uint64_t count) const { return longest_call * write(count); }
    /// That of the measured cell in which the point lies.
    double point(std::uint64_t index) const {
        return points[index / side * rows / side * columns + index % side * columns / side];
    }
};

/// Rank 1 keeps many requests on their way, so that the master is never idle.
double time_master(const World& world) {
    constexpr int requests = 200'000, ahead = 200;
    MessageChannel channel(world);
    double busy = 0;
    if (world.is_root()) {
        Master master(world, channel, Schedule({{0, side * side}}, 2));
        channel.send(MessageChannel::Direction::up, {Message::Kind::leave, 0});
        while (!master.all_left()) {
            const double before = thread_seconds();
            if (master.serve()) busy += thread_seconds() - before;
        }
        return busy / requests;
    }
    for (int sent = 0, answered = 0; answered <= requests;) {
        if (sent <= requests && sent < answered + ahead) {
            channel.send(MessageChannel::Direction::up,
                         {sent++ < requests ? Message::Kind::ask : Message::Kind::leave, 1});
        } else if (channel.receive(MessageChannel::Direction::down)) {
            ++answered;
        }
    }
    return 0;
}

double median(std::vector<double> values) {
    std::ranges::sort(values);
    return values[values.size() / 2];
}

void time_writes(const Survey& survey, const char* file, Costs& costs) {
    const Layout layout(survey);
    create_atlas(file, survey);
    AtlasWriter writer(file, layout, MPI_COMM_SELF);
    const auto usual_seconds = [&](std::uint64_t count) {
        constexpr int writes = 200;
        const std::vector<std::string> rows(count, std::string(layout.row_bytes, 'x'));
        std::vector<double> seconds, longest(writes);
        for (int i = 0; i < writes; ++i) {
            Stopwatch whole, call;
            writer.write(i * 37 % (layout.points - count), rows, [&] {
                longest[i] = std::max(longest[i], std::exchange(call, {}).seconds());
            });
            seconds.push_back(whole.seconds());
        }
        costs.longest_call = std::max(costs.longest_call, median(longest) / median(seconds));
        return median(seconds);
    };
    const std::uint64_t many = layout.points / 2;
    costs.write_tile = usual_seconds(layout.grid[1].size / 2);
    costs.write_point =
        std::max(usual_seconds(many) - costs.write_tile, 0.0) / static_cast<double>(many);
    std::filesystem::remove(file);
}

std::vector<double> time_every_point(const World& world, const Survey& survey) {
    RowEvaluator evaluator(survey, world.threads());
    std::vector<std::uint64_t> indices(evaluator.layout().points);
    std::iota(indices.begin(), indices.end(), 0);
    return time_points(world, evaluator, indices).value();
}

template <class Value>
using Earliest = std::priority_queue<std::pair<double, Value>,
                                     std::vector<std::pair<double, Value>>, std::greater<>>;

/// A rank in simulated time. Its main thread writes one tile after another. That takes from a
/// computing thread what a local write costs; the rest of a slower write is spent waiting.
class ReplayedRank {
public:
    ReplayedRank(const Costs& costs, std::size_t threads, std::size_t ranks)
        : costs_(&costs), threads_(threads), policy_(threads, ranks, costs.largest_tile) {}

    Request request() {
        return policy_.request(std::exchange(items_, 0), std::exchange(seconds_, 0));
    }

    /// Takes the master's answer, and goes on to its next request or else to its end.
    void receive(double time, Tile tile, std::uint64_t left) {
        while (next_event() <= time) advance();
        now = time;
        if (tile.count > 0) tiles_.push_back(tile);
        load_.waiting += tile.count;
        policy_.received(tile.count, left);
        begin_items();
        while (tile.count > 0 ? !policy_.needs_work(load_) : next_event() < never) advance();
        if (tile.count == 0) now = std::max(now, writing_until_);
    }

    /// How long a message may go unseen: the worst case, for a write like the latest.
    double deafness() const { return costs_->deafness(latest_written_); }

    double now = 0, useful = 0;

private:
    static constexpr double never = std::numeric_limits<double>::max();

    struct Item {
        double cost = 0;
        std::uint64_t ends_tile = 0;  ///< the tile's size, if this is its last item

        bool operator<(const Item& other) const { return cost < other.cost; }
    };

    double next_item() const { return running_.empty() ? never : running_.top().first; }
    double next_write() const {
        return load_.unwritten > 0 ? std::max(now, writing_until_) : never;
    }
    double next_event() const { return std::min(next_item(), next_write()); }

    void advance() {
        const bool is_write = next_write() <= next_item();
        now = next_event();
        if (!is_write) return finish_item();
        writing_until_ = now + std::exchange(unwritten_seconds_, 0);
        load_.unwritten = 0;
    }

    void begin_items() {
        for (; load_.waiting > 0 && load_.running < threads_; --load_.waiting, ++load_.running) {
            const Tile tile = tiles_.front();
            const double cost = costs_->point(tile.first + begun_);
            if (++begun_ < tile.count) {
                running_.emplace(now + cost, Item{cost});
                continue;
            }
            running_.emplace(now + cost + costs_->local_write(tile.count), Item{cost, tile.count});
            tiles_.pop_front();
            begun_ = 0;
        }
    }

    void finish_item() {
        const Item item = running_.top().second;
        running_.pop();
        --load_.running;
        ++items_;
        seconds_ += item.cost;
        useful += item.cost;
        if (item.ends_tile > 0) {
            ++load_.unwritten;
            unwritten_seconds_ += costs_->write(item.ends_tile);
            latest_written_ = item.ends_tile;
        }
        begin_items();
    }

    const Costs* costs_;
    std::size_t threads_;
    RequestPolicy policy_;
    Load load_;
    std::deque<Tile> tiles_;
    Earliest<Item> running_;
    std::uint64_t begun_ = 0, items_ = 0, latest_written_ = 0;
    double seconds_ = 0, unwritten_seconds_ = 0, writing_until_ = 0;
};

void replay(Costs costs, std::size_t cores, std::size_t threads, double slowdown) {
    costs.slowdown = slowdown;
    const std::size_t size = cores / threads;
    Schedule schedule({{0, side * side}}, size);
    std::vector<ReplayedRank> ranks(size, ReplayedRank(costs, threads, size));
    Earliest<std::size_t> requests;
    for (std::size_t rank = 0; rank < size; ++rank) requests.emplace(0, rank);
    double master_free = 0, end = 0, useful = 0;
    std::uint64_t tiles = 0;
    for (; !requests.empty(); ++tiles) {
        const auto [time, rank] = requests.top();
        requests.pop();
        ReplayedRank& worker = ranks[rank];
        master_free = std::max(master_free, time) + costs.service;
        const Tile tile = schedule.next(worker.request());
        // The worker is deaf before it asks and before it hears the answer, and so is the master.
        const double delay = polls_seconds + ranks[0].deafness() + worker.deafness();
        worker.receive(master_free + delay, tile, schedule.left());
        if (tile.count > 0) requests.emplace(worker.now + worker.deafness(), rank);
    }
    for (const ReplayedRank& rank : ranks) {
        end = std::max(end, rank.now);
        useful += rank.useful;
    }
    fmt::print("{:6} {:8} {:6}x {:8.0f} {:8.0f} {:10.1f}%\n", cores, threads, slowdown, end,
               static_cast<double>(tiles) / end, 100 * useful / (end * static_cast<double>(cores)));
}

void measure_and_predict(const World& world, const Survey& survey, const char* scratch) {
    const Layout layout(survey);
    Costs costs{.service = time_master(world),
                .points = time_every_point(world, survey),
                .rows = layout.grid.at(0).size,
                .columns = layout.grid.at(1).size,
                .largest_tile = layout.block_rows()};
    if (!world.is_root()) return;
    time_writes(survey, scratch, costs);
    const auto [least, most] = std::ranges::minmax(costs.points);
    fmt::print(
        "Measured: the master serves {:.0f} tiles/s; a write takes {:.2f} ms and {:.2f} us a "
        "point, at most {:.0f}% of it in one call; points take {:.2f} to {:.0f} ms.\n",
        1 / costs.service, 1e3 * costs.write_tile, 1e6 * costs.write_point,
        100 * costs.longest_call, 1e3 * least, 1e3 * most);
    fmt::print(
        "Predicted for 10^8 points:\n cores  threads  writes  seconds  tiles/s  efficiency\n");
    for (const std::size_t cores : {100, 1000}) replay(costs, cores, 50, 1);
    for (const double slowdown : {1, 100}) {
        for (const std::size_t threads : {50, 10, 1}) replay(costs, 10'000, threads, slowdown);
    }
}

}  // namespace
}  // namespace omegamap

int main(int count, char** arguments) try {
    const omegamap::World world;
    if (count != 3 || world.size() != 2) {
        throw std::runtime_error("usage: mpirun -n 2 bench_scale SURVEY SCRATCH-FILE");
    }
    omegamap::measure_and_predict(world, load_survey(world, arguments[1]), arguments[2]);
} catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
