// The self-tuning accelerated projected gradient: the twin of apg.py and smoothing.py in
// _uplink/methods, which give the reasons.
#pragma once

#include <array>

#include "alternate.hpp"

namespace cellfree {

// The smoothed objective at one point theta = log(power / cap).
struct Smoothed {
    Values share;
    Values inverse_sinr;
    Values emphasis;
    double worst = 0;
    double total = 0;
    double value = 0;

    void evaluate(const Coupling& coupling, const Values& theta, double tau) {
        const Index users = theta.size();
        share.resize(users);
        emphasis.resize(users);
        for (Index user = 0; user < users; ++user) share[user] = std::exp(theta[user]);
        coupling.inverse_sinr(share, inverse_sinr);
        worst = largest(inverse_sinr);
        total = 0;
        for (Index user = 0; user < users; ++user) {
            // Far below the worst, an exponential would be slow and change nothing.
            const double exponent = tau * (inverse_sinr[user] - worst);
            emphasis[user] = exponent > -200 ? std::exp(exponent) : 0;
            total += emphasis[user];
        }
        value = worst + std::log(total / static_cast<double>(users)) / tau;
    }
};

class Apg {
   public:
    static constexpr bool ends_at_optimum = false;

    void start(const Network& network, const Values& cap_w, Values& power_w) {
        power_w.assign(cap_w.begin(), network.users);
        round_ = 0;
        step_ = 1;
        for (Values* values : {&theta_, &y_, &stepped_, &uphill_, &gradient_, &curvature_})
            values->resize(network.users);
    }

    bool step(Receiver& receiver, const Values& cap_w, Values& power_w, const Values& sinr,
              const Options& options) {
        const Index users = cap_w.size();
        const bool is_last_stage = round_ + 1 >= stages.size();
        const auto [sharpness, precision] = stages.at(std::min(round_++, stages.size() - 1));
        const double tau = sharpness * smallest(sinr);
        couple_relative_to(cap_w, receiver);
        for (Index user = 0; user < users; ++user)
            theta_[user] = y_[user] = std::log(power_w[user] / cap_w[user]);
        double t = 1;
        bool is_settled = false;
        for (Index iteration = 0; iteration < options.max_iterations && !is_settled; ++iteration) {
            is_settled = projected_step(tau, sharpness) * tau < precision;
            const double top = largest(stepped_);
            Values& momentum = y_;
            for (Index user = 0; user < users; ++user) {
                momentum[user] = stepped_[user] - top - theta_[user];
                theta_[user] = stepped_[user] - top;
            }
            const double previous_t = dot(uphill_.begin(), momentum.begin(), users) > 0 ? 1 : t;
            t = (1 + std::sqrt(4 * previous_t * previous_t + 1)) / 2;
            for (Index user = 0; user < users; ++user)
                y_[user] = theta_[user] + (previous_t - 1) / t * momentum[user];
        }
        for (Index user = 0; user < users; ++user)
            power_w[user] = cap_w[user] * std::exp(theta_[user]);
        return is_settled && is_last_stage;
    }

    static bool is_done(double min_sinr, double previous, double /*gap*/, const Options& options) {
        const double scale = options.data_share / std::log(2.0);
        const double min_se = scale * std::log1p(min_sinr);
        return std::abs(min_se - scale * std::log1p(previous)) <
               options.tolerance * std::min(1.0, min_se);
    }

   private:
    // Sharpness and precision.
    static constexpr std::array<std::pair<double, double>, 4> stages{
        {{1e1, 1e-2}, {1e2, 1e-2}, {1e3, 1e-3}, {1e4, 1e-7}}};

    void couple_relative_to(const Values& cap_w, Receiver& receiver) {
        receiver.couple<float>(coupling_);
        for (Index user = 0; user < cap_w.size(); ++user) {
            const double per_cap = 1 / cap_w[user];
            for (Index other = 0; other < cap_w.size(); ++other)
                coupling_.interference[user][other] *= cap_w[other] * per_cap;
            coupling_.noise_w[user] *= per_cap;
        }
    }

    void find_slopes() {
        constexpr double curvature_floor = 1e-9;
        const Index users = y_.size();
        Values& harm = curvature_;
        harm.assign(users, 0.0);
        for (Index user = 0; user < users; ++user) {
            add_multiple(harm.begin(), at_y_.emphasis[user] / at_y_.share[user],
                         coupling_.interference[user], users);
        }
        for (Index user = 0; user < users; ++user) {
            const double to_all = harm[user] * at_y_.share[user] / at_y_.total;
            const double benefit = at_y_.emphasis[user] * at_y_.inverse_sinr[user] / at_y_.total;
            gradient_[user] = to_all - benefit;
            curvature_[user] = to_all + benefit + curvature_floor * at_y_.worst;
        }
    }

    // Backtrack from y, and return the gain that a full step promises.
    double projected_step(double tau, double sharpness) {
        constexpr double step_growth = 1.2;
        constexpr int max_halvings = 60;
        at_y_.evaluate(coupling_, y_, tau);
        find_slopes();
        step_ = std::min(step_ * step_growth, sharpness);
        double squared_length = 0;
        for (int halving = 0; halving < max_halvings; ++halving, step_ /= 2) {
            double descent = 0;
            squared_length = 0;
            for (Index user = 0; user < y_.size(); ++user) {
                const double metric = curvature_[user] * ((sharpness + 1) / step_);
                const double downhill = std::max(gradient_[user] / metric, y_[user]);
                uphill_[user] = metric * downhill;
                squared_length += uphill_[user] * downhill;
                descent += gradient_[user] * downhill;
                stepped_[user] = y_[user] - downhill;
            }
            at_stepped_.evaluate(coupling_, stepped_, tau);
            if (at_stepped_.value <=
                at_y_.value - descent + squared_length / 2 + 1e-15 * at_y_.worst)
                break;
        }
        return squared_length / step_;
    }

    Coupling coupling_;
    Smoothed at_y_;
    Smoothed at_stepped_;
    Values theta_;
    Values y_;
    Values stepped_;
    Values uphill_;
    Values gradient_;
    Values curvature_;
    std::size_t round_ = 0;
    double step_ = 1;
};

}  // namespace cellfree
