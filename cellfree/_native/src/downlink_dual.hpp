// The dual uplink of maximum-ratio precoders: the twin of links.py and dual.py in _downlink.
// Users are in the order of their pilots, and an AP's power is a share of its cap.
#pragma once

#include "balance.hpp"

namespace cellfree {

// to = one x other, entry by entry, over whole vectors.
inline void multiply(double* to, const double* one, const double* other, Index count) {
    for (Index at = 0; at < count; at += lanes) store(to + at, load(one + at) * load(other + at));
}

inline double weighted_squares(const double* values, const double* weights, Index count) {
    Doubles sums{};
    Index at = 0;
    for (; at + lanes <= count; at += lanes)
        sums += load(values + at) * load(values + at) * load(weights + at);
    double sum = sum_of(sums);
    for (; at < count; ++at) sum += values[at] * values[at] * weights[at];
    return sum;
}

struct DualPoint {
    Values price;
    Values inverse_d;  // (ap,)
    Values q;
    Matrix mix;      // (user, member of its group), with 1 in its own place
    Matrix weights;  // (user, ap)
    Coupling coupling;
    Values best_sinr;
};

class DualUplink {
   public:
    Index aps = 0;
    Index padded_aps = 0;  // to whole vectors, by APs that serve nobody
    Index users = 0;
    PilotGroups groups;
    Matrix means;          // (user, ap): a, which is the same for all precoders on the user's pilot
    Matrix spreads;        // (user, ap): s, which is the same for all precoders
    Matrix spreads_by_ap;  // its transpose

    void assign(const Network& network, const Options& options) {
        aps = network.aps;
        padded_aps = round_up(aps, lanes);
        users = network.users;
        is_signed_ = options.is_signed;
        is_dense_ = true;
        for (Matrix* matrix : {&means, &spreads, &active_}) matrix->assign_zeros(users, aps);
        spreads_by_ap.assign_zeros(aps, users);
        constexpr Index step = 32;  // so that rows are written in whole cache lines
        for (Index first = 0; first < aps; first += step) {
            for (Index group = 0; group < groups.count(); ++group) {
                for (Index ap = first; ap < std::min(first + step, aps); ++ap)
                    assign_links(network, ap, group, options.ap_cap_w[ap]);
            }
        }
        precision_.resize(padded_aps);
    }

    // Weights that match the means, with equal prices and powers.
    void start(DualPoint& point) {
        point.price.assign(aps, 1 / static_cast<double>(aps));
        point.q.assign(users, 1 / static_cast<double>(users));
        point.mix.assign_zeros(users, groups.largest_size());
        for (Index group = 0; group < groups.count(); ++group) {
            for (Index own = 0; own < groups.size(group); ++own)
                point.mix[groups.start(group) + own][own] = 1;
        }
        find_best_weights(point, 1);
    }

    // At the prices that `point` has, from the powers and weights of `from`.
    void solve(const DualPoint& from, double tolerance, DualPoint& point) {
        constexpr int max_rounds = 40;
        point.q.assign(from.q.begin(), users);
        point.mix.assign(from.mix);
        point.coupling.interference.assign(from.coupling.interference);
        point.coupling.noise_w.resize(users);
        for (Index user = 0; user < users; ++user)
            point.coupling.noise_w[user] =
                weighted_squares(from.weights[user], point.price.begin(), aps);
        for (int round = 0; round < max_rounds; ++round) {
            balance_.run(point.coupling, TotalCap{}, 1 + tolerance / 2, point.q);
            find_best_weights(point, tolerance);
            if (!(spread(point.best_sinr) > tolerance)) break;
        }
    }

    // The Gram matrix of a user's partners over the links that are on, with their penalties.
    void find_gram(const DualPoint& point, Index group, Index own, Matrix& gram) {
        const Index start = groups.start(group);
        const Index size = groups.size(group);
        double* precision = precision_.begin();
        for_each_vector(point, group, own,
                        [=](Index ap, Doubles /*t*/, Doubles on) { store(precision + ap, on); });
        gram.assign_zeros(size, size);
        for (Index row = 0; row < size; ++row) {
            for (Index column = 0; column <= row; column += 2) {
                const Index next = std::min(column + 1, row);  // two sums hide each other's latency
                Doubles sum{};
                Doubles next_sum{};
                for (Index ap = 0; ap < padded_aps; ap += lanes) {
                    const Doubles weighted = load(precision + ap) * load(means[start + row] + ap);
                    sum += weighted * load(means[start + column] + ap);
                    next_sum += weighted * load(means[start + next] + ap);
                }
                gram[row][column] = gram[column][row] = sum_of(sum);
                gram[row][next] = gram[next][row] = sum_of(next_sum);
            }
            if (row != own) gram[row][row] += 1 / point.q[start + row];
        }
    }

   private:
    void assign_links(const Network& network, Index ap, Index group, double cap_w) {
        const double* gain = network.row(ap);
        const double per_noise = 1 / network.noise_power_w;
        double contamination = 0;
        for (Index at = 0; at < groups.size(group); ++at)
            contamination += gain[groups.members(group)[at]];
        const double scale = std::sqrt(network.quality(contamination * per_noise) * cap_w);
        for (Index place = groups.start(group); place < groups.start(group + 1); ++place) {
            const Index user = groups.user_at(place);
            const double beta = gain[user] * per_noise;
            const bool is_served =
                network.serving == nullptr || network.serving[ap * users + user] != 0;
            means[place][ap] = scale * beta;
            spreads[place][ap] = spreads_by_ap[ap][place] = beta * cap_w;
            active_[place][ap] = beta > 0 && is_served ? 1 : 0;
            is_dense_ = is_dense_ && beta > 0 && is_served;
        }
    }

    void find_best_weights(DualPoint& point, double tolerance) {
        point.inverse_d.assign(padded_aps, 1.0);
        std::copy_n(point.price.begin(), aps, point.inverse_d.begin());
        for (Index user = 0; user < users; ++user)
            add_multiple(point.inverse_d.begin(), point.q[user], spreads[user], padded_aps);
        for (double& each : point.inverse_d) each = 1 / each;
        point.weights.resize(users, aps);
        point.best_sinr.resize(users);
        point.coupling.noise_w.resize(users);
        point.coupling.interference.assign_zeros(users, users);
        for (Index group = 0; group < groups.count(); ++group) {
            for (Index own = 0; own < groups.size(group); ++own) {
                find_mix(point, group, own, tolerance);
                weigh(point, group, own);
            }
        }
        constexpr Index step = 256;
        squares_.resize(users, std::min(step, aps));
        for (Index first = 0; first < aps; first += step) {
            const Index count = std::min(step, aps - first);
            for (Index user = 0; user < users; ++user)
                multiply(squares_[user], point.weights[user] + first, point.weights[user] + first,
                         count);
            add_product(point.coupling.interference, as_is(squares_), spreads_by_ap[first], count);
        }
    }

    // Hand a user's t to `use`, with 1 / d on the links that are on and 0 on the others.
    template <class Use>
    void for_each_vector(const DualPoint& point, Index group, Index own, Use use) const {
        const Index start = groups.start(group);
        const Index size = groups.size(group);
        const Index end = padded_aps;
        const double* mix = point.mix[start + own];
        const double* first_means = means[start];
        const double* active = active_[is_dense_ ? 0 : start + own];  // one row stays in the cache
        const double* inverse_d = point.inverse_d.begin();
        const double lowest = is_signed_ ? -infinity : 0;
        for (Index ap = 0; ap < end; ap += lanes) {
            Doubles t{};
            for (Index at = 0; at < size; ++at) t += mix[at] * load(first_means + at * end + ap);
            use(ap, t, t > lowest ? load(inverse_d + ap) * load(active + ap) : Doubles{});
        }
    }

    // Newton's method on T, until a step promises less than the tolerance.
    void find_mix(DualPoint& point, Index group, Index own, double tolerance) {
        constexpr int max_steps = 50;
        const Index size = groups.size(group);
        double* mix = point.mix[groups.start(group) + own];
        double previous_total = infinity;
        for (int step = 0; size > 1 && step < max_steps; ++step) {
            find_gram(point, group, own, gram_);
            const double now = quadratic_form(mix, size);
            if (now > previous_total * (1 + 1e-9)) {  // full steps could go round in a circle
                for (Index at = 0; at < size; ++at) mix[at] = (mix[at] + previous_mix_[at]) / 2;
                continue;
            }
            previous_total = now;
            previous_mix_.assign(mix, size);
            minimise(mix, size, own);
            if (now - quadratic_form(mix, size) <= tolerance * now) break;
        }
    }

    [[nodiscard]] double quadratic_form(const double* mix, Index size) const {
        double sum = 0;
        for (Index row = 0; row < size; ++row) sum += mix[row] * dot(gram_[row], mix, size);
        return sum;
    }

    // Over the partners' entries, with the user's own held at 1.
    void minimise(double* mix, Index size, Index own) {
        system_.assign_zeros(size, size + 1);
        for (Index row = 0; row < size; ++row) {
            if (row != own) std::copy_n(gram_[row], size, system_[row]);
        }
        system_[own][own] = system_[own][size] = 1;
        solve_in_place(system_, 1);
        for (Index row = 0; row < size; ++row) mix[row] = system_[row][size];
    }

    void weigh(DualPoint& point, Index group, Index own) {
        const Index start = groups.start(group);
        const Index user = start + own;
        const double* mean = means[user];
        double* u = point.weights[user];
        Doubles totals{};
        Doubles signals{};
        for_each_vector(point, group, own, [&](Index ap, Doubles t, Doubles on) {
            store(u + ap, t * on);
            totals += t * on * t;
            signals += t * on * load(mean + ap);
        });
        double total = sum_of(totals);
        const double scale = 1 / sum_of(signals);
        for (Index ap = 0, end = padded_aps; ap < end; ap += lanes)
            store(u + ap, load(u + ap) * scale);
        for (Index at = 0; at < groups.size(group); ++at) {
            if (at == own) continue;
            const double leak = dot(u, means[start + at], padded_aps);
            point.coupling.interference[user][start + at] = leak * leak;
            total += point.mix[user][at] * point.mix[user][at] / point.q[start + at];
        }
        point.best_sinr[user] = point.q[user] * total;
        point.coupling.noise_w[user] = weighted_squares(u, point.price.begin(), aps);
    }

    bool is_signed_ = false;
    bool is_dense_ = true;
    Matrix active_;  // (user, ap) of 0 and 1
    Balance balance_;
    Matrix squares_;
    Matrix gram_;
    Matrix system_;
    Values precision_;
    Values previous_mix_;
};

}  // namespace cellfree
