// What each user's optimal weights are made of, whichever way the links are stored.
//
// In the notation of _uplink/receivers/optimal_weights.py, user k's row of C mixes the gains of its
// pilot group into s = sum_j C_kj beta_j. Then AP m adds L q r s^2 to the disturbance, and the
// weights are u = r s / beta_k. All arrays are in the order of the pilots.
#pragma once

#include "network.hpp"

namespace cellfree {

struct Mixing {
    Matrix c;         // (user, member of its group)
    Matrix coherent;  // likewise, the rows of C G
    Values total;     // the whole disturbance, (C G)_kk C_kk

    void resize(Index users, Index members) {
        c.assign_zeros(users, members);
        coherent.assign_zeros(users, members);
        total.resize(users);
    }

    // Find the rows of C = (I + G eta)^-1 for `count` members from `first` on, and their SINRs.
    void solve(const PilotGroups& groups, Index group, const Matrix& gram, Index first, Index count,
               const double* power_w, double* sinr) {
        const Index size = groups.size(group);
        const Index* members = groups.members(group);
        if (size > 1) {
            system_.assign_zeros(size, size + count);
            for (Index row = 0; row < size; ++row) {
                add_multiple(system_[row], power_w[members[row]], gram[row], size);
                system_[row][row] += 1;
            }
            for (Index side = 0; side < count; ++side) system_[first + side][size + side] = 1;
            solve_in_place(system_, count);
        }
        for (Index side = 0; side < count; ++side) {
            const Index own = first + side;
            const Index place = groups.start(group) + own;
            // A pilot of one's own leaves nothing to cancel, and the scale of C is free.
            for (Index row = 0; row < size; ++row)
                c[place][row] = size > 1 ? system_[row][size + side] : 1;
            for (Index row = 0; row < size; ++row)
                coherent[place][row] = dot(c[place], gram[row], size);
            total[place] = coherent[place][own] * c[place][own];
            sinr[members[own]] = power_w[members[own]] * coherent[place][own] / c[place][own];
        }
    }

   private:
    Matrix system_;
};

}  // namespace cellfree
