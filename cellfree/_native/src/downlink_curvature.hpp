// The costly part of the downlink's Newton system, in the symbols of _downlink/newton.py.
//
// It always eliminates the powers and the mixes, which leaves a definite system over the APs
// that are near their caps. With very many of those, the reference's other form is the better one.
#pragma once

#include "downlink_dual.hpp"

namespace cellfree {

class Curvature {
   public:
    std::vector<Index> aps;  // those near their caps, in rising order
    Matrix matrix;

    // Whether the last one will do for this point and these APs. The final steps hardly change it.
    [[nodiscard]] bool serves(const DualPoint& point, const std::vector<Index>& near) const {
        constexpr double most_change = 0.01;
        if (aps.empty() || !std::includes(aps.begin(), aps.end(), near.begin(), near.end()))
            return false;
        for (Index ap = 0; ap < inverse_d_then_.size(); ++ap) {
            if (std::abs(point.inverse_d[ap] - inverse_d_then_[ap]) >
                most_change * inverse_d_then_[ap])
                return false;
        }
        return true;
    }

    // Minus the Hessian in the near prices: the bends' quadratic form in the changes of d, and the
    // leaks' in those of q. The weights follow, which takes a part off for each slot, and one for
    // their scale. That one depends only on the change of the user's q, so it needs no row.
    void find(const DualUplink& uplink, const DualPoint& point, const Values& power,
              const Values& bend) {
        const Index users = uplink.users;
        count_ = std::ssize(aps);
        inverse_d_then_.assign(point.inverse_d.begin(), uplink.aps);
        find_power_changes(users, point);
        sum_over_aps(uplink, point, bend);
        by_price_.assign_zeros(users, count_);
        add_product(by_price_, as_is(q_by_q_), changes_[0], users);
        mix_by_price_.assign_zeros(uplink.slots(), count_);
        add_product(mix_by_price_, as_is(mix_by_q_), changes_[0], users);

        bent_.assign_zeros(users, count_);
        lowered_.assign_zeros(uplink.slots(), count_);
        for (Index user = 0; user < users; ++user) {
            for (Index at = 0; at < count_; ++at)
                bent_[user][at] = bend[aps[at]] * uplink.spreads[aps[at]][user];
            add_multiple(by_price_[user], 1, bent_[user], count_);
            const double of_scale =
                -2 * power[user] * disturbance_[user] / std::pow(point.q[user], 2);
            add_multiple(by_price_[user], of_scale, changes_[user], count_);
            add_mix(uplink, point, power[user], user);
        }
        matrix.assign_zeros(count_, count_);
        for (Index at = 0; at < count_; ++at) matrix[at][at] = bend[aps[at]];
        add_product(matrix, transposed(changes_), by_price_[0], users);
        add_product(matrix, transposed(bent_), changes_[0], users);
        add_product(matrix, transposed(lowered_), mix_by_price_[0], uplink.slots());
    }

   private:
    // (user, near AP) The changes of q that keep the SINRs, for each change of a price.
    void find_power_changes(Index users, const DualPoint& point) {
        system_.assign_zeros(users, users + count_);
        disturbance_.resize(users);
        for (Index user = 0; user < users; ++user) {
            double* row = system_[user];
            disturbance_[user] = point.coupling.disturbance(user, point.q);
            const double scale = 1 / disturbance_[user];
            point.coupling.write_row(user, point.q, -scale, row);
            row[user] += 1 + 1e-15;
            for (Index at = 0; at < count_; ++at)
                row[users + at] = std::pow(point.weights[user][aps[at]], 2) * scale;
        }
        solve_in_place(system_, count_);
        changes_.assign_zeros(users, count_);
        for (Index user = 0; user < users; ++user)
            add_multiple(changes_[user], point.q[user], system_[user] + users, count_);
    }

    // The Hessian's blocks of q and of the mixes against q.
    void sum_over_aps(const DualUplink& uplink, const DualPoint& point, const Values& bend) {
        constexpr Index step = 256;
        const Index users = uplink.users;
        q_by_q_.assign_zeros(users, users);
        mix_by_q_.assign_zeros(uplink.slots(), users);
        of_mixes_.resize(uplink.slots(), std::min(step, uplink.aps) + lanes);
        of_q_.resize(std::min(step, uplink.aps), users);
        for (Index first = 0; first < uplink.aps; first += step) {
            const Index count = std::min(step, uplink.aps - first);
            for (Index ap = 0; ap < count; ++ap) {
                for (Index user = 0; user < of_q_.stride(); user += lanes)
                    store(of_q_[ap] + user,
                          bend[first + ap] * load(uplink.spreads[first + ap] + user));
            }
            add_product(q_by_q_, transposed(of_q_), uplink.spreads[first], count);
            for (Index user = 0; user < users; ++user) {
                for (Index slot = uplink.first_slot[user]; slot < uplink.first_slot[user + 1];
                     ++slot) {
                    multiply(of_mixes_[slot], point.weights[user] + first, &point.inverse_d[first],
                             count);
                    multiply(of_mixes_[slot], of_mixes_[slot],
                             uplink.means[uplink.partner[slot]] + first, count);
                }
            }
            add_product(mix_by_q_, as_is(of_mixes_), uplink.spreads[first], count);
        }
    }

    // Complete the rows of a user's slots, and whiten them with the factors of its Gram matrix.
    void add_mix(const DualUplink& uplink, const DualPoint& point, double power, Index user) {
        const Index first = uplink.first_slot[user];
        const double* u = point.weights[user];
        for (Index slot = first; slot < uplink.first_slot[user + 1]; ++slot) {
            const Index partner = uplink.partner[slot];
            const double leak_per_q = point.leak[slot] / point.q[partner];
            add_multiple(by_price_[partner], 2 * power * point.leak[slot] * leak_per_q,
                         changes_[partner], count_);
            double* row = mix_by_price_[slot];
            for (Index at = 0; at < count_; ++at)
                row[at] += u[aps[at]] * point.inverse_d[aps[at]] * uplink.means[partner][aps[at]];
            add_multiple(row, -leak_per_q, changes_[partner], count_);
            for (Index earlier = first; earlier < slot; ++earlier)
                add_multiple(row, -uplink.factors[user][earlier - first][slot - first],
                             mix_by_price_[earlier], count_);
            add_multiple(lowered_[slot], -2 * power / uplink.pivots[slot], row, count_);
        }
    }

    Index count_ = 0;
    Values inverse_d_then_;
    Values disturbance_;
    Matrix of_q_;
    Matrix of_mixes_;
    Matrix q_by_q_;
    Matrix mix_by_q_;
    Matrix mix_by_price_;
    Matrix by_price_;
    Matrix bent_;
    Matrix lowered_;
    Matrix changes_;
    Matrix system_;
};

}  // namespace cellfree
