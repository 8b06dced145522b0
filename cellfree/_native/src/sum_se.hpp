// A stationary point of the sum SE: the twin of _uplink/methods/ascent.py, which gives the reasons.
#pragma once

#include "exact.hpp"
#include "surface.hpp"

namespace cellfree {

class SumSe : public Alternation {
   public:
    Status run(const Options& options) {
        if (Alternation::run(exact_, for_max_min) != Status::converged) return Status::unsuited;
        best_value_ = -infinity;
        visit();
        power_w.assign(cap_w.begin(), cap_w.size());
        if (visit() < best_value_) return_to_best_rates();
        min_sinr_history.assign(1, smallest(sinr));
        remembered_ = 0;
        has_leapt_ = false;
        double value = best_value_;
        for (Index round = 0; round < options.max_rounds; ++round) {
            const bool is_settled = !step(value, options);
            if (!is_settled) value = visit();
            min_sinr_history.push_back(smallest(sinr));
            if (is_settled) {
                if (value < best_value_) return_to_best_rates();
                return Status::converged;
            }
        }
        return Status::unsuited;
    }

   private:
    static constexpr Index most_remembered = 6;

    double visit() {
        receiver.adapt(power_w.begin(), sinr.begin());
        double value = 0;
        for (const double each : sinr) value += std::log1p(each);
        if (value >= best_value_) {
            best_value_ = value;
            best_rates_w_.assign(power_w.begin(), power_w.size());
        }
        return value;
    }

    void return_to_best_rates() {
        power_w.assign(best_rates_w_.begin(), best_rates_w_.size());
        receiver.adapt(power_w.begin(), sinr.begin());
    }

    // False if there is no further step. With the best receiver, a plain one loses by rounding
    // only.
    bool step(double value, const Options& options) {
        const Index users = cap_w.size();
        const Index latest = (remembered_ + most_remembered - 1) % most_remembered;
        if (value < best_value_) {
            if (!std::exchange(has_leapt_, false)) return false;
            for (Index user = 0; user < users; ++user)
                power_w[user] = ends_[latest][user] * cap_w[user];
            remembered_ = 0;
            return true;
        }
        receiver.couple<double>(coupling_);
        Values& share = starts_[remembered_ % most_remembered];
        Values& end = ends_[remembered_ % most_remembered];
        share.resize(users);
        end.resize(users);
        for (Index user = 0; user < users; ++user) {
            share[user] = power_w[user] / cap_w[user];
            for (Index other = 0; other < users; ++other)
                coupling_.interference[user][other] *= cap_w[other];
            coupling_.scale_row(user, 1 / cap_w[user]);
        }
        surface_.assign(coupling_, share);
        if (!surface_.climb_to_summit(options.tolerance)) return false;
        for (Index user = 0; user < users; ++user)
            end[user] = surface_.share_of(user, surface_.u()[user]);
        has_leapt_ = ++remembered_ > 1;
        leap_.assign(users, 0.0);
        if (has_leapt_) find_leap();
        for (Index user = 0; user < users; ++user)
            power_w[user] = surface_.share_of(user, surface_.u()[user] + leap_[user]) * cap_w[user];
        return true;
    }

    // Anderson's mix, with the least squares by Gram and Schmidt from the latest round back.
    void find_leap() {
        const Index users = cap_w.size();
        const Index count = std::min(remembered_, most_remembered);
        moves_.assign_zeros(count, users);
        reached_.assign_zeros(count, users);
        for (Index back = 0; back < count; ++back) {
            const Index at = (remembered_ - 1 - back) % most_remembered;
            for (Index user = 0; user < users; ++user) {
                reached_[back][user] = surface_.u_of(user, ends_[at][user]);
                moves_[back][user] = reached_[back][user] - surface_.u_of(user, starts_[at][user]);
            }
        }
        for (Index back = 1; back < count; ++back) {
            add_multiple(moves_[back], -1, moves_[0], users);
            add_multiple(reached_[back], -1, reached_[0], users);
            const double whole = dot(moves_[back], moves_[back], users);
            for (Index earlier = 1; earlier < back; ++earlier) {
                const double overlap = dot(moves_[back], moves_[earlier], users);
                add_multiple(moves_[back], -overlap, moves_[earlier], users);
                add_multiple(reached_[back], -overlap, reached_[earlier], users);
            }
            const double rest = dot(moves_[back], moves_[back], users);
            const double scale = rest > 1e-16 * whole ? 1 / std::sqrt(rest) : 0;
            for (Index user = 0; user < users; ++user) {
                moves_[back][user] *= scale;
                reached_[back][user] *= scale;
            }
            add_multiple(leap_.begin(), -dot(moves_[back], moves_[0], users), reached_[back],
                         users);
        }
        double length = 1;
        for (Index user = 0; user < users; ++user) {
            if (moves_[0][user] == 0) leap_[user] = 0;
            length = std::max(length, std::abs(leap_[user]));
        }
        if (dot(leap_.begin(), moves_[0], users) < 0) length = -length;  // it points to a saddle
        for (double& each : leap_) each /= length;
    }

    Exact exact_;
    Coupling coupling_;
    Surface surface_;
    Values starts_[most_remembered];
    Values ends_[most_remembered];
    Matrix moves_;
    Matrix reached_;
    Values leap_;
    Values best_rates_w_;
    double best_value_ = 0;
    Index remembered_ = 0;
    bool has_leapt_ = false;
};

}  // namespace cellfree
