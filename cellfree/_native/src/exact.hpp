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
            shares_.assign(users, 0.0);
            Index ap = 0;
            for (; ap + 8 <= network.aps; ap += 8)
                add_shares<8>(network, ap, power_w.begin(), shares_.begin());
            for (; ap < network.aps; ++ap)
                add_shares<1>(network, ap, power_w.begin(), shares_.begin());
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
    // To each user's sum, add its gain over what the AP receives, for `Count` APs from `first` on.
    template <int Count>
    static void add_shares(const Network& network, Index first, const double* power_w,
                           double* shares) {
        const Index users = network.users;
        const Index whole = users / lanes * lanes;
        const double* gain = network.row(first);
        Doubles sums[Count] = {};
        for (Index user = 0; user < whole; user += lanes) {
            for (int ap = 0; ap < Count; ++ap)
                sums[ap] += load(gain + ap * users + user) * load(power_w + user);
        }
        double per_heard[Count];
        for (int ap = 0; ap < Count; ++ap) per_heard[ap] = sum_of(sums[ap]) + network.noise_power_w;
        for (Index user = whole; user < users; ++user) {
            for (int ap = 0; ap < Count; ++ap)
                per_heard[ap] += gain[ap * users + user] * power_w[user];
        }
        for (double& each : per_heard) each = 1 / each;
        for (Index user = 0; user < whole; user += lanes) {
            Doubles sum = load(shares + user);
            for (int ap = 0; ap < Count; ++ap)
                sum += per_heard[ap] * load(gain + ap * users + user);
            store(shares + user, sum);
        }
        for (Index user = whole; user < users; ++user) {
            for (int ap = 0; ap < Count; ++ap)
                shares[user] += per_heard[ap] * gain[ap * users + user];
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
