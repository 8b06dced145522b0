// Max-min over every link's power: the twin of prices.py and search.py in _downlink, which give
// the reasons. A network on which it does not reach the tolerance is left to those.
#pragma once

#include "downlink_newton.hpp"

namespace cellfree {

class Downlink : public Found {
   public:
    bool assign(const Network& network) {
        network_ = network;
        uplink_.groups.assign(network.pilots, network.users);
        return uplink_.groups.largest_size() <= largest_group;
    }

    Status run(const Options& options) {
        ap_cap_w_ = options.ap_cap_w;
        start(options.is_signed);
        for (Index round = 0; round <= options.max_rounds; ++round) {
            const double reached = scale_to_caps();
            const double own_bound = largest(dual_.best_sinr) * rounding_margin *
                                     std::max(1.0, total(dual_.price) / total(dual_.q));
            if (!(reached > 0 && own_bound < infinity)) break;
            bound = std::min(bound, own_bound);
            min_sinr_history.push_back(reached);
            if (bound / reached - 1 <= options.tolerance) {
                finish();
                return Status::converged;
            }
            if (!step()) break;
        }
        return Status::unsuited;
    }

    // (user, ap), with rows of unit norm.
    void weights(double* result) const {
        for (Index place = 0; place < network_.users; ++place) {
            double* row = result + uplink_.groups.user_at(place) * network_.aps;
            const double* u = dual_.weights[place];
            const double scale = 1 / std::sqrt(watts_of(place));
            for (Index ap = 0; ap < network_.aps; ++ap) row[ap] = u[ap] * root_cap_[ap] * scale;
        }
    }

   private:
    void start(bool is_signed) {
        uplink_.assign(network_, ap_cap_w_);
        newton_.forget();
        uplink_.start(dual_, is_signed);
        solve(1);
        choose_first_prices();
        solve(1);
        for (Values* values : {&damping_, &d_price_, &d_slack_}) values->resize(network_.aps);
        ceiling_ = 1.1 * largest(load_);
        slack_.assign(network_.aps, ceiling_);
        add_multiple(slack_.begin(), -1, load_.begin(), network_.aps);
        bound = infinity;
        min_sinr_history.clear();
    }

    void choose_first_prices() {
        const auto aps = static_cast<double>(network_.aps);
        const double noise_share = total(dual_.inverse_d) / (aps * aps);
        const double exponent = std::min(3.0, 0.5 / noise_share);
        const double fullest = largest(load_);
        Values& price = dual_.price;
        for (Index ap = 0; ap < network_.aps; ++ap)
            price[ap] = std::pow(load_[ap] / fullest, exponent) + 1e-3;
        TotalCap::fill(price);
    }

    // The dual uplink at the prices that it has now. While the gap is wide, a loose solve will do.
    void solve(double gap_now) {
        uplink_.solve(dual_, std::clamp(gap_now, 1e-12, 0.1));
        find_downlink();
    }

    // The powers that give the dual uplink's SINRs, and their loads.
    void find_downlink() {
        const Index users = network_.users;
        disturbance_.resize(users);
        system_.assign_zeros(users, users + 1);
        for (Index user = 0; user < users; ++user) {
            disturbance_[user] = dual_.coupling.disturbance(user, dual_.q);
            const double scale = -1 / disturbance_[user];
            for (Index other = 0; other < users; ++other)
                system_[other][user] =
                    dual_.coupling.interference[user][other] * dual_.q[other] * scale;
            system_[user][user] += 1 + 1e-15;
            system_[user][users] = dual_.q[user];
        }
        solve_in_place(system_, 1);
        power_.resize(users);
        for (Index user = 0; user < users; ++user)
            power_[user] = std::abs(system_[user][users]) / disturbance_[user];
        const double scale = 1 / dot(power_.begin(), dual_.coupling.noise_w.begin(), users);
        load_.assign(network_.aps, 0.0);
        merit_ = merit_unit_ = 0;
        for (Index user = 0; user < users; ++user) {
            power_[user] *= scale;
            const double* u = dual_.weights[user];
            double* load = load_.begin();
            const double of_user = power_[user];
            for (Index ap = 0, aps = network_.aps; ap < aps; ++ap)
                load[ap] += of_user * u[ap] * u[ap];
            merit_unit_ += power_[user] * disturbance_[user];
            merit_ -= power_[user] * disturbance_[user] * std::log(dual_.best_sinr[user]);
        }
        merit_ /= merit_unit_;
    }

    // Scale all powers until the fullest AP is at its cap, and return the min SINR that they give.
    double scale_to_caps() {
        constexpr double below_cap = 1 - 1e-14;
        const Index users = network_.users;
        scaled_.assign(users, 0.0);
        add_multiple(scaled_.begin(), below_cap / largest(load_), power_.begin(), users);
        reached_.assign(users, 1.0);
        for (Index user = 0; user < users; ++user)
            add_multiple(reached_.begin(), scaled_[user], dual_.coupling.interference[user], users);
        for (Index user = 0; user < users; ++user) reached_[user] = scaled_[user] / reached_[user];
        return std::isfinite(total(reached_)) ? smallest(reached_) : 0;
    }

    [[nodiscard]] double watts_of(Index place) const {
        return weighted_squares(dual_.weights[place], ap_cap_w_, network_.aps);
    }

    void finish() {
        power_w.resize(network_.users);
        sinr.resize(network_.users);
        for (Index place = 0; place < network_.users; ++place) {
            power_w[uplink_.groups.user_at(place)] = scaled_[place] * watts_of(place);
            sinr[uplink_.groups.user_at(place)] = reached_[place];
        }
        root_cap_.assign(ap_cap_w_, network_.aps);
        for (double& each : root_cap_) each = std::sqrt(each);
    }

    // The share of a step that keeps the values positive.
    static double longest(const Values& values, const Values& step) {
        double most = 0.99;
        for (Index at = 0; at < values.size(); ++at) most = std::max(most, -step[at] / values[at]);
        return 0.99 / most;
    }

    // Newton's step for the aims of price x slack in `aims_`. Returns the change of the ceiling.
    double find_direction() {
        const Index aps = network_.aps;
        const Values& price = dual_.price;
        for (Index ap = 0; ap < aps; ++ap)
            d_price_[ap] = ceiling_ - load_[ap] - aims_[ap] / price[ap];
        newton_.solve(d_price_);
        const double lift = -total(d_price_) / total(per_lift_);
        add_multiple(d_price_.begin(), lift, per_lift_.begin(), aps);
        for (Index ap = 0; ap < aps; ++ap)
            d_slack_[ap] = (aims_[ap] - slack_[ap] * (price[ap] + d_price_[ap])) / price[ap];
        return lift;
    }

    // Mehrotra's rule. It leaves the aims with his correction.
    double choose_aim() {
        const Index aps = network_.aps;
        const Values& price = dual_.price;
        aims_.assign(aps, 0.0);
        find_direction();
        const double of_price = longest(price, d_price_);
        const double of_slack = longest(slack_, d_slack_);
        double predicted = 0;
        for (Index ap = 0; ap < aps; ++ap)
            predicted +=
                (price[ap] + of_price * d_price_[ap]) * (slack_[ap] + of_slack * d_slack_[ap]);
        const double product = dot(price.begin(), slack_.begin(), aps);
        const bool is_overloaded = largest(load_) > 1.01 * ceiling_;
        const double factor =
            is_overloaded ? 1 : std::clamp(std::pow(predicted / product, 3), 0.01, 1.0);
        const double aim = factor * product / static_cast<double>(aps);
        for (Index ap = 0; ap < aps; ++ap) aims_[ap] = aim - d_price_[ap] * d_slack_[ap];
        return aim;
    }

    bool step() {
        constexpr int halvings = 12;
        const Index aps = network_.aps;
        const Values& price = dual_.price;
        const double gap_now = dot(price.begin(), slack_.begin(), aps) / merit_unit_;
        if (gap_now < 1e-16) return false;
        for (Index ap = 0; ap < aps; ++ap) damping_[ap] = slack_[ap] / price[ap];
        if (!newton_.assign(uplink_, dual_, power_, load_, damping_)) return false;
        per_lift_.assign(aps, 1.0);
        newton_.solve(per_lift_);
        const double aim = choose_aim();
        const double lift = find_direction();

        const double old_merit = merit_;
        const double barrier_weight = aim / merit_unit_;
        old_price_.assign(price.begin(), aps);
        double size = longest(price, d_price_);
        for (int halving = 0; halving < halvings; ++halving, size /= 2) {
            for (Index ap = 0; ap < aps; ++ap)
                dual_.price[ap] = old_price_[ap] + size * d_price_[ap];
            solve(gap_now);
            double barrier = 0;
            for (Index ap = 0; ap < aps; ++ap) barrier += std::log(price[ap] / old_price_[ap]);
            if (merit_ - old_merit + barrier_weight * barrier > -1e-12) break;
        }
        size = longest(slack_, d_slack_);
        add_multiple(slack_.begin(), size, d_slack_.begin(), aps);
        ceiling_ += size * lift;
        return true;
    }

    Network network_;
    const double* ap_cap_w_ = nullptr;
    DualUplink uplink_;
    PriceSystem newton_;
    DualPoint dual_;
    Values power_;
    Values load_;
    double merit_ = 0;
    double merit_unit_ = 0;
    Values old_price_;
    double ceiling_ = 0;
    Values slack_;
    Values damping_;
    Values per_lift_;
    Values aims_;
    Values d_price_;
    Values d_slack_;
    Values disturbance_;
    Values scaled_;
    Values reached_;
    Values root_cap_;
    Matrix system_;
};

}  // namespace cellfree
