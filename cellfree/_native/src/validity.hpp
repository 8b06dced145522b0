// Whether `cellfree.Network` would take these gains as they are, with room to spare.
// If in doubt it is left to say so itself, or to repair them.
#pragma once

#include "network.hpp"

namespace cellfree {

inline bool is_plainly_valid(const Network& network, const double* cap_w, Values& totals) {
    constexpr double weakest_gain = 1e-100;
    constexpr double snr_limit = 1e13;
    const Index users = network.users;
    totals.assign(users, 0.0);
    Index faults = 0;
    for (Index link = 0; link < network.aps * users; ++link) {
        const double gain = network.gain[link];
        faults += static_cast<Index>(gain != 0) - static_cast<Index>(gain >= weakest_gain) +
                  static_cast<Index>(gain > 1e100);
    }
    if (network.serving == nullptr) {
        double ones[rows_in_a_sweep];
        std::fill_n(ones, rows_in_a_sweep, 1.0);
        for (Index ap = 0; ap < network.aps; ap += rows_in_a_sweep) {
            const Index count = std::min<Index>(rows_in_a_sweep, network.aps - ap);
            mix_rows(totals.begin(), network.row(ap), count, users, ones);
        }
    } else {
        for (Index ap = 0; ap < network.aps; ++ap) {
            for (Index user = 0; user < users; ++user)
                totals[user] += network.row(ap)[user] * network.serving[ap * users + user];
        }
    }
    for (Index user = 0; user < users; ++user) {
        for (const double power_w : {cap_w[user], network.pilot_energy}) {
            const double snr = totals[user] * power_w / network.noise_power_w;
            faults += snr > 1 / snr_limit && snr < snr_limit ? 0 : 1;
        }
    }
    return faults == 0;
}

}  // namespace cellfree
