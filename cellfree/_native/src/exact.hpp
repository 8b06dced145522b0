// Newton steps on the Perron eigenproblem: the twin of exact.py in _uplink/methods,
// which gives the reasons. Only here are rounds so cheap that more of them can replace an F.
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
        refinements_ = 0;
        last_spread_ = infinity;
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

    // Where F is costly, the SINRs themselves first bring the start so near that one F may do.
    bool refine_start(const Receiver& receiver, const Values& cap_w, Values& power_w,
                      const Values& sinr) {
        constexpr double overrelaxation = 1.8;
        constexpr double near_enough = 0.1;
        constexpr int most_refinements = 2;
        const bool is_worthwhile = spread(sinr) > near_enough && spread(sinr) < last_spread_ / 2;
        if (!is_worthwhile || ++refinements_ > most_refinements ||
            receiver.rounds_per_coupling() < costly)
            return false;
        last_spread_ = spread(sinr);
        for (Index user = 0; user < sinr.size(); ++user)
            power_w[user] *= std::pow(sinr[0] / sinr[user], overrelaxation);
        scale_to_cap(power_w, cap_w);
        return true;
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
    static constexpr Index costly = 3;  // an F that is worth this many rounds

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

    // Whether the old F will reach the tolerance for less than a new one would cost.
    [[nodiscard]] bool will_old_coupling_do(const Receiver& receiver, double spread_now,
                                            const Options& options) const {
        if (!is_reusable_ || spread_now > last_spread_ / 3) return false;
        const Index worth = std::min(receiver.rounds_per_coupling(), options.max_rounds / 10);
        const double steps = worth < costly ? 1 : static_cast<double>(worth);
        return spread_now * std::pow(spread_when_computed_ / 10, steps) < options.tolerance;
    }

    void renew_coupling(Receiver& receiver, const Values& power_w, const Values& sinr,
                        const Options& options) {
        const bool reuses = will_old_coupling_do(receiver, spread(sinr), options);
        is_reusable_ = !reuses || receiver.rounds_per_coupling() >= costly;
        last_spread_ = spread(sinr);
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
    int refinements_ = 0;
    double last_spread_ = infinity;
    bool is_reusable_ = false;
    bool is_precise_ = false;
    double spread_when_computed_ = infinity;
};

}  // namespace cellfree
