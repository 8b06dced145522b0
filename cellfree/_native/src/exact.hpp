// Newton steps on the Perron eigenproblem: the twin of exact.py in _uplink/methods,
// which give the reasons.
#pragma once

#include <utility>

#include "alternate.hpp"

namespace cellfree {

class Exact {
   public:
    static constexpr bool ends_at_optimum = true;

    void start(const Network& network, const Values& cap_w, Values& power_w) {
        constexpr int balancing_steps = 3;
        const Index users = network.users;
        is_reusable_ = is_precise_ = false;
        power_w.assign(cap_w.begin(), users);
        heard_.resize(network.aps);
        for (int step = 0; step < balancing_steps; ++step) {
            bold_w_.assign(users, 0.0);
            add_shares(network, power_w, bold_w_);
            for (Index user = 0; user < users; ++user) {
                const double share = power_w[user] * bold_w_[user];
                power_w[user] /= share * std::sqrt(share);
            }
            scale_to_cap(power_w, cap_w);
        }
    }

    bool step(Receiver& receiver, const Values& cap_w, Values& power_w, const Values& sinr,
              const Options& options) {
        constexpr int max_steps = 50;
        constexpr double unbalanced = 1.3;
        renew_coupling(receiver, power_w, sinr, options);
        coupling_.inverse_sinr(power_w, inverse_);
        for (int step = 0; step < max_steps; ++step) {
            logarithmic_step(cap_w, power_w);
            coupling_.inverse_sinr(bold_w_, bold_);
            if (largest(bold_) <= largest(inverse_) && spread(bold_) < spread(inverse_) / 2) {
                std::swap(power_w, bold_w_);
                std::swap(inverse_, bold_);
            } else {
                monotone_step(cap_w, power_w);
                coupling_.inverse_sinr(power_w, inverse_);
            }
            if (largest(inverse_) < unbalanced * smallest(inverse_)) break;
        }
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
    void add_shares(const Network& network, const Values& power_w, Values& shares) {
        constexpr Index step = 32;
        for (Index first = 0; first < network.aps; first += step) {
            const Index end = std::min(first + step, network.aps);
            for (Index ap = first; ap < end; ++ap)
                heard_[ap] = dot(network.row(ap), power_w.begin(), network.users);
            for (Index ap = first; ap < end; ++ap)
                heard_[ap] = 1 / (heard_[ap] + network.noise_power_w);
            for (Index ap = first; ap < end; ++ap)
                add_multiple(shares.begin(), heard_[ap], network.row(ap), network.users);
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
            return;
        }
        coupling_.inverse_sinr(power_w, inverse_);
        for (Index user = 0; user < sinr.size(); ++user) {
            const double correction = 1 / (inverse_[user] * sinr[user]);
            for (Index other = 0; other < sinr.size(); ++other)
                coupling_.interference[user][other] *= correction;
            coupling_.noise_w[user] *= correction;
        }
    }

    // Solve (diag(shift) - F) [x y] = sides, with F in units of the current powers.
    template <class Shift, class Sides>
    void solve_shifted(const Values& power_w, Shift shift, Sides sides) {
        constexpr double margin = 1 + 1e-13;
        const Index users = power_w.size();
        system_.assign_zeros(users, users + 2);
        for (Index user = 0; user < users; ++user) {
            double* row = system_[user];
            const double* interference = coupling_.interference[user];
            const double* eta = power_w.begin();
            const double scale = -1 / eta[user];
            for (Index other = 0; other < users; ++other)
                row[other] = interference[other] * eta[other] * scale;
            row[user] += shift(user) * margin;
            std::tie(row[users], row[users + 1]) = sides(user);
        }
        solve_in_place(system_, 2);
    }

    [[nodiscard]] double x(Index user) const { return system_[user][system_.rows()]; }
    [[nodiscard]] double y(Index user) const { return system_[user][system_.rows() + 1]; }

    void logarithmic_step(const Values& cap_w, const Values& power_w) {
        constexpr double longest_fall = -30;
        const Index users = power_w.size();
        const double worst = largest(inverse_);
        solve_shifted(
            power_w, [&](Index user) { return inverse_[user]; },
            [&](Index user) {
                return std::pair{inverse_[user] * std::log(inverse_[user] / worst), inverse_[user]};
            });
        Values& room = bold_w_;
        double mu = -infinity;
        for (Index user = 0; user < users; ++user) {
            room[user] = std::log(cap_w[user] / power_w[user]);
            mu = std::max(mu, (x(user) - room[user]) / y(user));
        }
        for (Index user = 0; user < users; ++user) {
            bold_w_[user] =
                power_w[user] *
                std::exp(std::min(std::max(x(user) - mu * y(user), longest_fall), room[user]));
        }
        scale_to_cap(bold_w_, cap_w);
    }

    void monotone_step(const Values& cap_w, Values& power_w) {
        const Index users = power_w.size();
        const double worst = largest(inverse_);
        solve_shifted(
            power_w, [=](Index /*user*/) { return worst; },
            [&](Index user) { return std::pair{coupling_.noise_w[user] / power_w[user], 1.0}; });
        double reach = infinity;
        for (Index user = 0; user < users; ++user)
            reach = std::min(reach, (cap_w[user] / power_w[user] - x(user)) / y(user));
        for (Index user = 0; user < users; ++user)
            power_w[user] *= x(user) + std::max(reach, 0.0) * y(user);
        scale_to_cap(power_w, cap_w);
    }

    Coupling coupling_;
    Matrix system_;
    Values inverse_;
    Values bold_;
    Values bold_w_;
    Values heard_;
    bool is_reusable_ = false;
    bool is_precise_ = false;
    double spread_when_computed_ = infinity;
};

}  // namespace cellfree
