// Equal SINRs under a fixed coupling: the twin of `Exact.improve` in _uplink/methods/exact.py.
#pragma once

#include <cmath>
#include <utility>

#include "alternate.hpp"

namespace cellfree {

// A step is x - mu y in the powers' logarithms, or x + reach y in units of the powers. The caps
// choose that one number.
struct UserCaps {
    const Values& cap_w;

    [[nodiscard]] double mu(const Values& power_w, const Values& x, const Values& y) const {
        double least = -infinity;
        for (Index user = 0; user < x.size(); ++user)
            least = std::max(least, (x[user] - std::log(cap_w[user] / power_w[user])) / y[user]);
        return least;
    }
    [[nodiscard]] double reach(const Values& power_w, const Values& x, const Values& y) const {
        double most = infinity;
        for (Index user = 0; user < x.size(); ++user)
            most = std::min(most, (cap_w[user] / power_w[user] - x[user]) / y[user]);
        return most;
    }
    void fill(Values& power_w) const { scale_to_cap(power_w, cap_w); }
};

// The powers sum to 1.
struct TotalCap {
    static double weighted(const Values& power, const Values& values) {
        return dot(power.begin(), values.begin(), power.size());
    }
    static double mu(const Values& power, const Values& x, const Values& y) {
        return weighted(power, x) / weighted(power, y);
    }
    static double reach(const Values& power, const Values& x, const Values& y) {
        return (1 - weighted(power, x)) / weighted(power, y);
    }
    static void fill(Values& power) {
        const double sum = total(power);
        for (double& each : power) each /= sum;
    }
};

class Balance {
   public:
    // Take steps until the highest SINR is less than `unbalanced` times the lowest.
    template <class Caps>
    void run(const Coupling& coupling, const Caps& caps, double unbalanced, Values& power_w) {
        constexpr int max_steps = 50;
        coupling.inverse_sinr(power_w, inverse_);
        for (int step = 0; step < max_steps; ++step) {
            logarithmic_step(coupling, caps, power_w);
            coupling.inverse_sinr(bold_w_, bold_);
            if (largest(bold_) <= largest(inverse_) && spread(bold_) < spread(inverse_) / 2) {
                std::swap(power_w, bold_w_);
                std::swap(inverse_, bold_);
            } else {
                monotone_step(coupling, caps, power_w);
                coupling.inverse_sinr(power_w, inverse_);
            }
            if (largest(inverse_) < unbalanced * smallest(inverse_)) break;
        }
    }

   private:
    // Solve (diag(shift) - F) [x y] = sides, with F in units of the current powers.
    template <class Shift, class Sides>
    void solve_shifted(const Coupling& coupling, const Values& power_w, Shift shift, Sides sides) {
        constexpr double margin = 1 + 1e-13;
        const Index users = power_w.size();
        system_.assign_zeros(users, users + 2);
        for (Index user = 0; user < users; ++user) {
            double* row = system_[user];
            coupling.write_row(user, power_w, -1 / power_w[user], row);
            row[user] += shift(user) * margin;
            std::tie(row[users], row[users + 1]) = sides(user);
        }
        solve_in_place(system_, 2);
        x_.resize(users);
        y_.resize(users);
        for (Index user = 0; user < users; ++user) {
            x_[user] = system_[user][users];
            y_[user] = system_[user][users + 1];
        }
    }

    template <class Caps>
    void logarithmic_step(const Coupling& coupling, const Caps& caps, const Values& power_w) {
        constexpr double longest = 30;
        const double worst = largest(inverse_);
        solve_shifted(
            coupling, power_w, [&](Index user) { return inverse_[user]; },
            [&](Index user) {
                return std::pair{inverse_[user] * std::log(inverse_[user] / worst), inverse_[user]};
            });
        const double mu = caps.mu(power_w, x_, y_);
        bold_w_.resize(power_w.size());
        for (Index user = 0; user < power_w.size(); ++user)
            bold_w_[user] =
                power_w[user] * std::exp(std::clamp(x_[user] - mu * y_[user], -longest, longest));
        caps.fill(bold_w_);
    }

    template <class Caps>
    void monotone_step(const Coupling& coupling, const Caps& caps, Values& power_w) {
        const double worst = largest(inverse_);
        solve_shifted(
            coupling, power_w, [=](Index /*user*/) { return worst; },
            [&](Index user) { return std::pair{coupling.noise_w[user] / power_w[user], 1.0}; });
        const double reach = std::max(caps.reach(power_w, x_, y_), 0.0);
        for (Index user = 0; user < power_w.size(); ++user)
            power_w[user] *= x_[user] + reach * y_[user];
        caps.fill(power_w);
    }

    Matrix system_;
    Values inverse_;
    Values bold_;
    Values bold_w_;
    Values x_;
    Values y_;
};

}  // namespace cellfree
