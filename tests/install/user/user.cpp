// A program of a user's own, built against the installed library.
#include <iostream>
#include <omegamap/omegamap.hpp>

int main() {
    const omegamap::LoadedModel model("cantrell-cosner");
    const omegamap::PointResult point = model.classify({{"C", 0.1}, {"E", 3}});
    std::cout << name(point.regime) << ' ' << point.basins.at(0).period << '\n';
    try {
        model.classify({{"Z", 1}});
    } catch (const omegamap::InputError&) {
        std::cout << "refused\n";
    }
    std::cout << omegamap::run_survey("plane.toml", "library.h5").done << " points\n";
}
