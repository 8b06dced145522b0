// The dual uplink of maximum-ratio precoders: the twin of _downlink/dual.py, in its symbols.
#pragma once

#include "balance.hpp"
#include "downlink_links.hpp"

namespace cellfree {

struct DualPoint {
    Values price;
    Values inverse_d;  // (ap,)
    Values q;
    Values mix;      // (slot,)
    Values leak;     // (slot,): the partner's mean under the user's weights
    Matrix weights;  // (user, ap)
    Coupling coupling;
    Values best_sinr;
};

class DualUplink : public DownlinkLinks {
   public:
    // Each user's last Gram matrix of its partners, as U^T diag(pivots) U.
    std::vector<Matrix> factors;
    Values pivots;  // (slot,)

    // Equal prices, and powers with which the users have about equal shares of what APs receive.
    void start(DualPoint& point, bool is_signed) {
        constexpr int balancing_steps = 3;
        is_signed_ = is_signed;
        if (std::ssize(factors) < users) factors.resize(users);
        pivots.resize(slots());
        precision_.resize(padded_aps);
        point.price.assign(aps, 1 / static_cast<double>(aps));
        point.q.assign(users, 1 / static_cast<double>(users));
        for (int step = 0; step < balancing_steps; ++step) {
            find_inverse_d(point);
            shares_.assign(spreads.stride(), 0.0);
            mix_rows(shares_.begin(), spreads[0], aps, spreads.stride(), point.inverse_d.begin());
            for (Index user = 0; user < users; ++user) {
                const double share = point.q[user] * shares_[user];
                point.q[user] /= share * std::sqrt(share);
            }
            TotalCap::fill(point.q);
        }
        point.mix.assign(slots(), 0.0);
        find_best_weights(point, 1);
    }

    // At new prices, from the powers and weights that `point` has.
    void solve(DualPoint& point, double tolerance) {
        constexpr int max_rounds = 40;
        for (Index user = 0; user < users; ++user)
            point.coupling.noise_w[user] =
                weighted_squares(point.weights[user], point.price.begin(), aps);
        for (int round = 0; round < max_rounds; ++round) {
            balance_.run(point.coupling, TotalCap{}, 1 + tolerance / 2, point.q);
            find_best_weights(point, tolerance);
            if (!(spread(point.best_sinr) > tolerance)) break;
        }
    }

   private:
    void find_inverse_d(DualPoint& point) {
        padded_q_.assign(spreads.stride(), 0.0);
        std::copy_n(point.q.begin(), users, padded_q_.begin());
        point.inverse_d.assign(padded_aps, 1.0);
        dot_rows(point.inverse_d.begin(), spreads[0], aps, spreads.stride(), padded_q_.begin());
        add_multiple(point.inverse_d.begin(), 1, point.price.begin(), aps);
        for (double& each : point.inverse_d) each = 1 / each;
    }

    void find_best_weights(DualPoint& point, double tolerance) {
        find_inverse_d(point);
        point.weights.resize(users, aps);
        point.best_sinr.resize(users);
        point.coupling.noise_w.resize(users);
        point.coupling.interference.assign_zeros(users, users);
        point.leak.resize(slots());
        for (Index user = 0; user < users; ++user) find_weights(point, user, tolerance);
        constexpr Index step = 256;
        squares_.resize(users, std::min(step, aps));
        for (Index first = 0; first < aps; first += step) {
            const Index count = std::min(step, aps - first);
            for (Index user = 0; user < users; ++user)
                multiply(squares_[user], point.weights[user] + first, point.weights[user] + first,
                         count);
            add_product(point.coupling.interference, as_is(squares_), spreads[first], count);
        }
    }

    // Hand a user's t to `use`, with 1 / d on the links that are on and 0 on the others.
    template <class Use>
    void for_each_vector(const DualPoint& point, Index user, Use use) const {
        const Index count = partners_of(user);
        const Index end = padded_aps;
        const Index* partners = partner.data() + first_slot[user];
        const double* mix = point.mix.begin() + first_slot[user];
        const double* all_means = means[0];
        const double* active = active_of(user);
        const double* inverse_d = point.inverse_d.begin();
        const double lowest = is_signed_ ? -infinity : 0;
        for (Index ap = 0; ap < end; ap += lanes) {
            Doubles t = load(all_means + user * end + ap);
            for (Index at = 0; at < count; ++at)
                t += mix[at] * load(all_means + partners[at] * end + ap);
            use(ap, t, t > lowest ? load(inverse_d + ap) * load(active + ap) : Doubles{});
        }
    }

    // Newton's method on T. One step finds its minimum unless links go on or off.
    void find_weights(DualPoint& point, Index user, double tolerance) {
        constexpr int max_steps = 50;
        const Index count = partners_of(user);
        double* mix = point.mix.begin() + first_slot[user];
        const double& bound = point.best_sinr[user];
        double previous_bound = infinity;
        for (int step = 0; step < max_steps; ++step) {
            previous_mix_.assign(mix, count);
            if (count > 0) minimise(point, user);
            double reached = weigh(point, user);
            for (; bound > previous_bound * (1 + 1e-9) && step < max_steps; ++step) {
                // Full steps could go round in a circle.
                for (Index at = 0; at < count; ++at) mix[at] = (mix[at] + previous_mix_[at]) / 2;
                reached = weigh(point, user);
            }
            if (bound <= reached * (1 + tolerance) || bound >= previous_bound) break;
            previous_bound = bound;
        }
    }

    // The best mix over the links that are on.
    void minimise(DualPoint& point, Index user) {
        const Index first = first_slot[user];
        const Index count = partners_of(user);
        double* precision = precision_.begin();
        for_each_vector(point, user,
                        [=](Index ap, Doubles /*t*/, Doubles on) { store(precision + ap, on); });
        // The last column is that of the user's own means.
        const auto means_of = [&](Index at) {
            return means[at < count ? partner[first + at] : user];
        };
        Matrix& gram = factors[user];
        gram.assign_zeros(count, count + 1);
        for (Index row = 0; row < count; ++row) {
            for (Index column = row; column <= count; column += 2) {
                const Index next =
                    std::min(column + 1, count);  // two sums hide each other's latency
                const double* of_row = means_of(row);
                const double* of_column = means_of(column);
                const double* of_next = means_of(next);
                Doubles sum{};
                Doubles next_sum{};
                for (Index ap = 0; ap < padded_aps; ap += lanes) {
                    const Doubles weighted = load(precision + ap) * load(of_row + ap);
                    sum += weighted * load(of_column + ap);
                    next_sum += weighted * load(of_next + ap);
                }
                gram[row][column] = sum_of(sum);
                gram[row][next] = sum_of(next_sum);
            }
            for (Index column = 0; column < row; ++column) gram[row][column] = gram[column][row];
            gram[row][row] += 1 / point.q[partner[first + row]];
        }
        solve_in_place(gram, 1, &pivots[first]);
        for (Index row = 0; row < count; ++row) point.mix[first + row] = -gram[row][count];
    }

    // The mix's weights, and its bound. Returns the SINR that those weights give.
    double weigh(DualPoint& point, Index user) {
        const double* mean = means[user];
        double* u = point.weights[user];
        Doubles totals{};
        Doubles signals{};
        for_each_vector(point, user, [&](Index ap, Doubles t, Doubles on) {
            store(u + ap, t * on);
            totals += t * on * t;
            signals += t * on * load(mean + ap);
        });
        const double scale = 1 / sum_of(signals);
        double total = sum_of(totals);
        double disturbance = total * scale * scale;
        for (Index ap = 0, end = padded_aps; ap < end; ap += lanes)
            store(u + ap, load(u + ap) * scale);
        for (Index slot = first_slot[user]; slot < first_slot[user + 1]; ++slot) {
            const Index other = partner[slot];
            const double leak = point.leak[slot] = dot(u, means[other], padded_aps);
            point.coupling.interference[user][other] = leak * leak;
            disturbance += leak * leak * point.q[other];
            total += point.mix[slot] * point.mix[slot] / point.q[other];
        }
        point.best_sinr[user] = point.q[user] * total;
        point.coupling.noise_w[user] = weighted_squares(u, point.price.begin(), aps);
        return point.q[user] / disturbance;
    }

    bool is_signed_ = false;
    Balance balance_;
    Matrix squares_;
    Values shares_;
    Values padded_q_;
    Values precision_;
    Values previous_mix_;
};

}  // namespace cellfree
