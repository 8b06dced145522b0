// Newton steps on the Perron eigenproblem: the twin of exact.py in _uplink/methods,
// which give the reasons.
#pragma once

#include <utility>

#include "balance.hpp"

namespace cellfree {

class Exact {
   public:
    static constexpr bool ends_at_optimum = true;

    void start(const Network& network, const Values& cap_w, Values& power_w) {
        constexpr int balancing_steps = 3;
        const Index users = network.users;
        is_reusable_ = is_precise_ = false;
        power_w.assign(cap_w.begin(), users);
        for (int step = 0; step < balancing_steps; ++step) {
            find_shares(network, power_w);
            for (Index user = 0; user < users; ++user) {
                const double share = power_w[user] * shares_[user];
                power_w[user] /= share * std::sqrt(share);
            }
            scale_to_cap(power_w, cap_w);
        }
    }

    bool step(Receiver& receiver, const Values& cap_w, Values& power_w, const Values& sinr,
              const Options& options) {
        constexpr double unbalanced = 1.3;
        renew_coupling(receiver, power_w, sinr, options);
        balance_.run(coupling_, UserCaps{cap_w}, unbalanced, power_w);
        return true;
    }

    // For when the rounding of F has lowered the min SINR. False if that cannot be the cause.
    bool turn_to_double_precision() {
        is_reusable_ = false;
        return !std::exchange(is_precise_, true);
    }

    static bool is_done(double /*min_sinr*/, double /*previous*/, double gap,
                        const Options& options) {
        return gap <= options.tolerance;
    }

   private:
    // Each user's sum over the APs of its gain over what that AP receives.
    void find_shares(const Network& network, const Values& power_w) {
        constexpr Index step = 32;  // these APs' gains stay in the cache
        shares_.assign(network.users, 0.0);
        for (Index first = 0; first < network.aps; first += step) {
            const Index count = std::min(step, network.aps - first);
            double heard[step];
            dot_rows(heard, network.row(first), count, network.users, power_w.begin());
            for (Index ap = 0; ap < count; ++ap)
                heard[ap] = 1 / (heard[ap] + network.noise_power_w);
            mix_rows(shares_.begin(), network.row(first), count, network.users, heard);
        }
    }

    void renew_coupling(Receiver& receiver, const Values& power_w, const Values& sinr,
                        const Options& options) {
        const bool reuses =
            is_reusable_ && spread(sinr) * spread_when_computed_ / 10 < options.tolerance;
        is_reusable_ = !reuses;
        if (!reuses) {
            is_precise_ ? receiver.couple<double>(coupling_) : receiver.couple<float>(coupling_);
            spread_when_computed_ = spread(sinr);
            if (options.priority == nullptr) return;
        }
        coupling_.fit(power_w, sinr);
    }

    Coupling coupling_;
    Balance balance_;
    Values shares_;
    bool is_reusable_ = false;
    bool is_precise_ = false;
    double spread_when_computed_ = infinity;
};

}  // namespace cellfree
