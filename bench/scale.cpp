// mpirun -n 2 bench_scale SURVEY SCRATCH-FILE
// Measures the master, a write, and each point of a survey with two axes. Then predicts how well a
// finer grid of 10^8 points would use many cores, by replaying those costs through the real policy.
#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <queue>
#include <utility>

#include "atlas/bytes.hpp"
#include "atlas/create.hpp"
#include "atlas/writer.hpp"
#include "survey/master.hpp"
#include "survey/run.hpp"
#include "survey/spread.hpp"
#include "survey/stop.hpp"
#include "survey/surveyor.hpp"

namespace omegamap {
namespace {

/// The replayed grid has this many points each way.
constexpr std::uint64_t side = 10'000;
/// A request waits for the master's next look and the answer for the worker's: the worst case.
constexpr double polls_seconds = 2e-3;

struct Costs {
    double service = 0;                      ///< the master's seconds for one request
    double write_tile = 0, write_point = 0;  ///< a write takes the first, and the second per point
    std::vector<double> points;
    std::uint64_t rows = 0, columns = 0, largest_tile = 0;

    double write(std::uint64_t count) const {
        return write_tile + write_point * static_cast<double>(count);
    }
    /// That of the measured cell in which the point lies.
    double point(std::uint64_t index) const {
        return points[index / side * rows / side * columns + index % side * columns / side];
    }
};

/// Rank 1 keeps many requests on their way, so that the master is never idle.
double time_master(const World& world) {
    constexpr int requests = 200'000, ahead = 200;
    Post post(world);
    double busy = 0;
    if (world.is_root()) {
        Master master(post, Schedule({{0, side * side}}, 2), 2);
        post.send(Post::Way::up, {Note::Kind::leave, 0});
        while (!master.all_left()) {
            const double before = thread_seconds();
            if (master.serve()) busy += thread_seconds() - before;
        }
        return busy / requests;
    }
    for (int sent = 0, answered = 0; answered <= requests;) {
        if (sent <= requests && sent < answered + ahead) {
            post.send(Post::Way::up, {sent++ < requests ? Note::Kind::ask : Note::Kind::leave, 1});
        } else if (post.receive(Post::Way::down)) {
            ++answered;
        }
    }
    return 0;
}

void time_writes(const Survey& survey, const char* file, Costs& costs) {
    const Layout layout(survey);
    create_atlas(file, survey);
    AtlasWriter writer(file, layout, MPI_COMM_SELF);
    const auto mean_seconds = [&](std::uint64_t count) {
        constexpr int writes = 200;
        const std::vector<std::string> rows(count, std::string(layout.row_bytes, 'x'));
        const Stopwatch watch;
        for (int i = 0; i < writes; ++i) writer.write(i * 37 % (layout.points - count), rows);
        return watch.seconds() / writes;
    };
    const std::uint64_t many = layout.points / 2;
    costs.write_tile = mean_seconds(layout.grid[1].size / 2);
    costs.write_point =
        std::max(mean_seconds(many) - costs.write_tile, 0.0) / static_cast<double>(many);
    std::filesystem::remove(file);
}

std::vector<double> time_points(const World& world, const Survey& survey) {
    Surveyor surveyor(survey, world.threads());
    const auto time_point = [&](std::size_t thread, std::uint64_t index, const Interrupt& stop) {
        surveyor.prepare(thread);
        const double before = thread_seconds();
        surveyor.row(thread, index, stop);
        std::string bytes;
        append_bytes(bytes, thread_seconds() - before);
        return bytes;
    };
    std::vector<double> seconds;
    for (const auto& result : spread(world, surveyor.layout().points, time_point).results) {
        std::string_view bytes = *result;
        seconds.push_back(take_bytes<double>(bytes));
    }
    return seconds;
}

template <class Value>
using Earliest = std::priority_queue<std::pair<double, Value>,
                                     std::vector<std::pair<double, Value>>, std::greater<>>;

/// A rank in simulated time. A write takes one thread's core for as long as it lasts.
class ReplayedRank {
public:
    ReplayedRank(const Costs& costs, std::size_t threads, std::size_t ranks)
        : costs_(&costs), threads_(threads), appetite_(threads, ranks, costs.largest_tile) {}

    Request request() {
        return appetite_.request(std::exchange(items_, 0), std::exchange(seconds_, 0));
    }

    /// Takes the master's answer, and goes on to its next request or else to its end.
    void receive(double time, Tile tile, std::uint64_t left) {
        while (!running_.empty() && running_.top().first <= time) finish_one();
        now = time;
        if (tile.count > 0) tiles_.push_back(tile);
        waiting_ += tile.count;
        appetite_.received(tile.count, left);
        begin_items();
        while (tile.count > 0 ? !appetite_.is_hungry(waiting_, running_.size())
                              : !running_.empty()) {
            finish_one();
        }
    }

    double now = 0, useful = 0;

private:
    void begin_items() {
        for (; waiting_ > 0 && running_.size() < threads_; --waiting_) {
            const Tile tile = tiles_.front();
            const double cost = costs_->point(tile.first + begun_);
            const bool is_last = ++begun_ == tile.count;
            running_.emplace(now + cost + (is_last ? costs_->write(tile.count) : 0), cost);
            if (!is_last) continue;
            tiles_.pop_front();
            begun_ = 0;
        }
    }

    void finish_one() {
        const auto [time, cost] = running_.top();
        running_.pop();
        now = time;
        ++items_;
        seconds_ += cost;
        useful += cost;
        begin_items();
    }

    const Costs* costs_;
    std::size_t threads_;
    Appetite appetite_;
    std::deque<Tile> tiles_;
    Earliest<double> running_;
    std::uint64_t begun_ = 0, waiting_ = 0, items_ = 0;
    double seconds_ = 0;
};

void replay(const Costs& costs, std::size_t cores, std::size_t threads, const char* writes) {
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
        master_free = std::max(master_free, time) + costs.service;
        const Tile tile = schedule.next(ranks[rank].request());
        // Rank 0 answers nobody while it writes a tile of its own.
        if (rank == 0) master_free += costs.write(tile.count);
        ranks[rank].receive(master_free + polls_seconds, tile, schedule.left());
        if (tile.count > 0) requests.emplace(ranks[rank].now, rank);
    }
    for (const ReplayedRank& rank : ranks) {
        end = std::max(end, rank.now);
        useful += rank.useful;
    }
    fmt::print("{:6} {:8} {:>7} {:8.0f} {:8.0f} {:9.1f}%\n", cores, threads, writes, end,
               static_cast<double>(tiles) / end, 100 * useful / (end * static_cast<double>(cores)));
}

void measure_and_predict(const World& world, const Survey& survey, const char* scratch) {
    const Layout layout(survey);
    Costs costs{.service = time_master(world),
                .points = time_points(world, survey),
                .rows = layout.grid.at(0).size,
                .columns = layout.grid.at(1).size,
                .largest_tile = layout.block_rows()};
    if (!world.is_root()) return;
    time_writes(survey, scratch, costs);
    const auto [least, most] = std::ranges::minmax(costs.points);
    fmt::print(
        "Measured: the master serves {:.0f} tiles/s; a write takes {:.2f} ms and {:.2f} us a "
        "point; points take {:.2f} to {:.0f} ms.\n",
        1 / costs.service, 1e3 * costs.write_tile, 1e6 * costs.write_point, 1e3 * least,
        1e3 * most);
    fmt::print(
        "Predicted for 10^8 points:\n cores  threads  writes  seconds  tiles/s  efficiency\n");
    for (const std::size_t cores : {100, 1000, 10'000}) replay(costs, cores, 50, "x1");
    replay(costs, 10'000, 1, "x1");
    costs.write_tile *= 100;
    costs.write_point *= 100;
    for (const std::size_t threads : {50, 1}) replay(costs, 10'000, threads, "x100");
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
