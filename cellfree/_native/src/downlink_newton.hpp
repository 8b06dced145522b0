// How the APs' loads answer their prices: the twin of _downlink/newton.py, in its symbols.
#pragma once

#include "downlink_curvature.hpp"

namespace cellfree {

class PriceSystem {
   public:
    static constexpr Index most_near_aps = 700;

    // For a new network.
    void forget() { curvature_.aps.clear(); }

    // False if there are too many APs near their caps, or if rounding has spoilt the system.
    bool assign(const DualUplink& uplink, const DualPoint& point, const Values& power,
                const Values& load, const Values& damping) {
        constexpr double least_bend = 0.02;
        bend_.assign(uplink.padded_aps, 0.0);
        of_diagonal_.resize(uplink.aps);
        for (Index ap = 0; ap < uplink.aps; ++ap) {
            bend_[ap] = 2 * load[ap] * point.inverse_d[ap];
            of_diagonal_[ap] = -1 / (bend_[ap] + damping[ap]);
        }
        near_.clear();
        for (Index ap = 0; ap < uplink.aps; ++ap) {
            if (bend_[ap] > least_bend * damping[ap]) near_.push_back(ap);
        }
        if (std::ssize(near_) > most_near_aps) return false;
        if (!curvature_.serves(point, near_)) {
            curvature_.aps = near_;
            if (near_.empty()) return true;
            curvature_.find(uplink, point, power, bend_);
        }
        system_.assign(curvature_.matrix);
        for (Index row = 0; row < system_.rows(); ++row)
            system_[row][row] += damping[curvature_.aps[row]];
        pivots_.resize(system_.rows());
        return triangulate(system_, pivots_.begin());
    }

    // Solve (J - diag(damping)) x = side, in place.
    void solve(Values& side) {
        const Index count = std::ssize(curvature_.aps);
        near_side_.resize(count);
        for (Index at = 0; at < count; ++at) near_side_[at] = -side[curvature_.aps[at]];
        for (Index ap = 0; ap < side.size(); ++ap) side[ap] *= of_diagonal_[ap];
        // The system is symmetric, and so U^T diag(pivots) U.
        double* x = near_side_.begin();
        for (Index row = 0; row < count; ++row)
            add_multiple(x + row + 1, -x[row], system_[row] + row + 1, count - row - 1);
        for (Index row = count - 1; row >= 0; --row) {
            x[row] =
                x[row] / pivots_[row] - dot(system_[row] + row + 1, x + row + 1, count - row - 1);
            side[curvature_.aps[row]] = x[row];
        }
    }

   private:
    Curvature curvature_;
    std::vector<Index> near_;
    Values bend_;
    Values of_diagonal_;
    Values pivots_;
    Values near_side_;
    Matrix system_;
};

}  // namespace cellfree
