// How the APs' loads answer their prices: the twin of _downlink/newton.py, in its symbols.
//
// It always eliminates the mixes and then the powers, which leaves a definite system over the APs
// that are near their caps. With very many of those, the reference's other form is the better one.
#pragma once

#include "downlink_dual.hpp"

namespace cellfree {

class PriceSystem {
   public:
    static constexpr Index most_near_aps = 700;

    // False if there are too many APs near their caps, or if rounding has spoilt the system.
    bool assign(DualUplink& uplink, const DualPoint& point, const Values& power, const Values& load,
                const Values& damping) {
        constexpr double least_bend = 0.02;
        bend_.assign(uplink.padded_aps, 0.0);
        of_diagonal_.resize(uplink.aps);
        near_.clear();
        for (Index ap = 0; ap < uplink.aps; ++ap) {
            bend_[ap] = 2 * load[ap] * point.inverse_d[ap];
            of_diagonal_[ap] = -1 / (bend_[ap] + damping[ap]);
        }
        for (Index ap = 0; ap < uplink.aps; ++ap) {
            if (bend_[ap] > least_bend * damping[ap]) near_.push_back(ap);
        }
        count_ = static_cast<Index>(near_.size());
        if (count_ == 0 || count_ > most_near_aps) return count_ == 0;
        find_curvature(uplink, point, power);
        find_power_changes(uplink.users, point);
        eliminate_powers(uplink.users);
        for (Index row = 0; row < count_; ++row) system_[row][row] += damping[near(row)];
        pivots_.resize(count_);
        return triangulate(system_, pivots_.begin());
    }

    // Solve (J - diag(damping)) x = side, in place.
    void solve(Values& side) {
        near_side_.resize(count_);
        for (Index at = 0; at < count_; ++at) near_side_[at] = -side[near(at)];
        for (Index ap = 0; ap < side.size(); ++ap) side[ap] *= of_diagonal_[ap];
        // The system is symmetric, and so U^T diag(pivots) U.
        double* x = near_side_.begin();
        for (Index row = 0; row < count_; ++row)
            add_multiple(x + row + 1, -x[row], system_[row] + row + 1, count_ - row - 1);
        for (Index row = count_ - 1; row >= 0; --row) {
            x[row] =
                x[row] / pivots_[row] - dot(system_[row] + row + 1, x + row + 1, count_ - row - 1);
            side[near(row)] = x[row];
        }
    }

   private:
    [[nodiscard]] Index near(Index at) const { return near_[static_cast<std::size_t>(at)]; }

    // Minus the Hessian in q and then the near prices, with the mixes eliminated.
    void find_curvature(DualUplink& uplink, const DualPoint& point, const Values& power) {
        const Index users = uplink.users;
        const Index size = users + count_;
        const Index slots = sum_over_aps(uplink, point);
        curvature_.assign_zeros(size, size);
        mixes_.assign_zeros(slots, size);
        Index first = 0;
        for (Index group = 0; group < uplink.groups.count(); ++group) {
            for (Index own = 0; own < uplink.groups.size(group); ++own) {
                add_mix(uplink, point, power, group, own, first);
                first += uplink.groups.size(group);
            }
        }
        negated_.assign_zeros(slots, size);
        add_multiple(negated_[0], -1, mixes_[0], slots * mixes_.stride());
        add_product(curvature_, transposed(negated_), mixes_[0], slots);
        for (Index user = 0; user < users; ++user) {
            for (Index other = 0; other < users; ++other)
                curvature_[user][other] +=
                    by_q_[slots + user][other] * point.q[user] * point.q[other];
            for (Index at = 0; at < count_; ++at) {
                const double mixed =
                    bend_[near(at)] * uplink.spreads[user][near(at)] * point.q[user];
                curvature_[user][users + at] += mixed;
                curvature_[users + at][user] += mixed;
            }
        }
        for (Index at = 0; at < count_; ++at) curvature_[users + at][users + at] += bend_[near(at)];
    }

    // The products with the spreads: a row for each slot of each mix, and then one for each user.
    Index sum_over_aps(const DualUplink& uplink, const DualPoint& point) {
        constexpr Index step = 128;
        const PilotGroups& groups = uplink.groups;
        Index slots = 0;
        for (Index group = 0; group < groups.count(); ++group)
            slots += groups.size(group) * groups.size(group);
        by_q_.assign_zeros(slots + uplink.users, uplink.users);
        tile_.resize(by_q_.rows(), std::min(step, uplink.aps) + lanes);
        for (Index first = 0; first < uplink.aps; first += step) {
            const Index count = std::min(step, uplink.aps - first);
            for (Index group = 0, row = 0; group < groups.count(); ++group) {
                for (Index user = groups.start(group); user < groups.start(group + 1); ++user) {
                    multiply(tile_[slots + user], point.weights[user] + first,
                             &point.inverse_d[first], count);
                    for (Index other = groups.start(group); other < groups.start(group + 1);
                         ++other)
                        multiply(tile_[row++], tile_[slots + user], uplink.means[other] + first,
                                 count);
                    multiply(tile_[slots + user], &bend_[first], uplink.spreads[user] + first,
                             count);
                }
            }
            add_product(by_q_, as_is(tile_), uplink.spreads_by_ap[first], count);
        }
        return slots;
    }

    // One user's rows of the mixes, from `first` on, whitened by Cholesky's factor of its Gram
    // matrix.
    void add_mix(DualUplink& uplink, const DualPoint& point, const Values& power, Index group,
                 Index own, Index first) {
        const Index users = uplink.users;
        const Index start = uplink.groups.start(group);
        const Index size = uplink.groups.size(group);
        const Index user = start + own;
        const double* u = point.weights[user];
        uplink.find_gram(point, group, own, gram_);
        const double root = std::sqrt(2 * power[user]);
        for (Index slot = 0; slot < size; ++slot) {
            double* row = mixes_[first + slot];
            const Index partner = start + slot;
            for (Index other = 0; other < users; ++other)
                row[other] = root * by_q_[first + slot][other] * point.q[other];
            for (Index at = 0; at < count_; ++at)
                row[users + at] = root * u[near(at)] * point.inverse_d[near(at)] *
                                  uplink.means[partner][near(at)];
            if (slot != own) {
                const double mix =
                    root * point.mix[user][slot] * point.q[user] / point.best_sinr[user];
                row[partner] += mix / point.q[partner];
                curvature_[partner][partner] += mix * mix / point.q[partner];
            }
            double* factor = gram_[slot];
            for (Index earlier = 0; earlier < slot; ++earlier) {
                factor[earlier] = (factor[earlier] - dot(factor, gram_[earlier], earlier)) /
                                  gram_[earlier][earlier];
                add_multiple(row, -factor[earlier], mixes_[first + earlier], mixes_.stride());
            }
            factor[slot] = std::sqrt(factor[slot] * (1 + 1e-14) - dot(factor, factor, slot));
            const double scale = 1 / factor[slot];
            for (Index column = 0; column < mixes_.stride(); ++column) row[column] *= scale;
        }
    }

    // (user, near AP) The relative changes of q that keep the SINRs, for each change of a price.
    void find_power_changes(Index users, const DualPoint& point) {
        system_.assign_zeros(users, users + count_);
        for (Index user = 0; user < users; ++user) {
            double* row = system_[user];
            const double scale = 1 / point.coupling.disturbance(user, point.q);
            for (Index other = 0; other < users; ++other)
                row[other] = -point.coupling.interference[user][other] * point.q[other] * scale;
            row[user] += 1 + 1e-15;
            for (Index at = 0; at < count_; ++at)
                row[users + at] = std::pow(point.weights[user][near(at)], 2) * scale;
        }
        solve_in_place(system_, count_);
        changes_.assign_zeros(users, count_);
        for (Index user = 0; user < users; ++user)
            std::copy_n(system_[user] + users, count_, changes_[user]);
    }

    // With E = [changes; I], the system is E^T curvature E.
    void eliminate_powers(Index users) {
        half_.assign_zeros(users + count_, count_);
        for (Index row = 0; row < half_.rows(); ++row)
            std::copy_n(curvature_[row] + users, count_, half_[row]);
        add_product(half_, as_is(curvature_), changes_[0], users);
        system_.assign_zeros(count_, count_);
        std::copy_n(half_[users], count_ * half_.stride(), system_[0]);
        add_product(system_, transposed(changes_), half_[0], users);
    }

    std::vector<Index> near_;
    Index count_ = 0;
    Values bend_;
    Values of_diagonal_;
    Values pivots_;
    Values near_side_;
    Matrix tile_;
    Matrix by_q_;
    Matrix gram_;
    Matrix mixes_;
    Matrix negated_;
    Matrix curvature_;
    Matrix changes_;
    Matrix half_;
    Matrix system_;
};

}  // namespace cellfree
