// Target SINRs: the twin of targets.py, guaranteed.py and min_power.py in _uplink/methods, and of
// _control/levels.py and objectives.py. Targets that seem out of reach are left to those.
#pragma once

#include <functional>

#include "exact.hpp"

namespace cellfree {

// The powers that give chosen SINRs under a fixed coupling.
class Levels {
   public:
    Values power_w;

    bool least(const Coupling& coupling, const Values& sinr, const Values& near_w,
               const Values& cap_w) {
        return solve(coupling, sinr, near_w) && share(cap_w, fullest(cap_w)) <= 1;
    }

    // For the SINRs max(floor, x slope), with the highest x that the caps allow.
    bool highest(const Coupling& coupling, const Values& floor, const Values& slope,
                 const Values& near_w, const Values& cap_w) {
        constexpr int max_steps = 60;
        const Index users = floor.size();
        double low = 0;
        double high = infinity;
        double level = infinity;
        for (Index user = 0; user < users; ++user) {
            if (slope[user] == 0) continue;
            high = std::min(high, cap_w[user] / (slope[user] * coupling.noise_w[user]));
            level =
                std::min(level, near_w[user] / (coupling.disturbance(user, near_w) * slope[user]));
        }
        level = level > 0 ? std::min(level, high) : high;
        sinr_.resize(users);
        for (int step = 0; step < max_steps && high - low > 1e-14 * high; ++step) {
            for (Index user = 0; user < users; ++user)
                sinr_[user] = std::max(floor[user], level * slope[user]);
            double proposal = 0;
            if (solve(coupling, sinr_, near_w)) {
                const Index user = fullest(cap_w);
                const double full = share(cap_w, user);
                const double elasticity = growth(coupling, floor, user) / cap_w[user];
                if (std::abs(full - 1) <= 1e-13 * std::max(elasticity, 1.0)) {
                    scale_to_cap(power_w, cap_w);
                    return true;
                }
                (full < 1 ? low : high) = level;
                proposal = level / (1 + (full - 1) * full / elasticity);
            } else {
                high = level;
            }
            const double middle = low > 0 ? std::sqrt(low * high) : high / 10;
            level = low < proposal && proposal < high ? proposal : middle;
        }
        return false;
    }

   private:
    [[nodiscard]] double share(const Values& cap_w, Index user) const {
        return power_w[user] / cap_w[user];
    }

    [[nodiscard]] Index fullest(const Values& cap_w) const {
        Index found = 0;
        for (Index user = 1; user < cap_w.size(); ++user) {
            if (share(cap_w, user) > share(cap_w, found)) found = user;
        }
        return found;
    }

    // (I - diag(sinr) F) x = side, in units of the powers that would nearly do.
    template <class Side>
    bool solve_for(const Coupling& coupling, const Values& sinr, Side side) {
        const Index users = sinr.size();
        system_.assign_zeros(users, users + 1);
        for (Index user = 0; user < users; ++user) {
            double* row = system_[user];
            coupling.write_row(user, unit_w_, -sinr[user] / unit_w_[user], row);
            row[user] += 1;
            row[users] = side(user) / unit_w_[user];
        }
        return solve_in_place(system_, 1);
    }

    bool solve(const Coupling& coupling, const Values& sinr, const Values& near_w) {
        const Index users = sinr.size();
        unit_w_.resize(users);
        power_w.resize(users);
        for (Index user = 0; user < users; ++user)
            unit_w_[user] = (sinr[user] > 0 ? sinr[user] : 1) * coupling.disturbance(user, near_w);
        const bool exists = solve_for(
            coupling, sinr, [&](Index user) { return sinr[user] * coupling.noise_w[user]; });
        for (Index user = 0; user < users; ++user)
            power_w[user] = system_[user][users] * unit_w_[user];
        return exists;
    }

    // The change of one user's power if the SINRs above their floor grow by a factor e.
    double growth(const Coupling& coupling, const Values& floor, Index of) {
        solve_for(coupling, sinr_,
                  [&](Index user) { return sinr_[user] > floor[user] ? power_w[user] : 0; });
        return system_[of][floor.size()] * unit_w_[of];
    }

    Matrix system_;
    Values sinr_;
    Values unit_w_;
};

template <bool SeeksLeastPower>
class Targets : public Alternation {
   public:
    Status run(const Options& options) {
        // The least powers' solution reports the max-min bound, and that optimum is a good start.
        if (!SeeksLeastPower) {
            starter_.start(receiver.network(), cap_w, power_w);
        } else if (Alternation::run(starter_, for_max_min) != Status::converged) {
            return Status::unsuited;
        }
        start(options);
        for (Index round = 0; round < options.max_rounds; ++round) {
            if (!step(options)) break;
            visit();
            if (best_value_ > 0 &&
                (gap = objective_bound_ / best_value_ - 1) <= options.tolerance) {
                power_w.assign(chosen_w_.begin(), chosen_w_.size());
                if (value_ < best_value_) receiver.adapt(power_w.begin(), sinr.begin());
                if (!SeeksLeastPower) bound = objective_bound_;
                return Status::converged;
            }
        }
        return Status::unsuited;
    }

   private:
    void start(const Options& options) {
        const Index users = cap_w.size();
        target_.assign(options.target, users);
        slope_.assign(users, 1.0);
        if (options.priority != nullptr) slope_.assign(options.priority, users);
        const bool has_others = smallest(target_) == 0;
        for (Index user = 0; has_others && user < users; ++user)
            slope_[user] *= target_[user] > 0 ? 0 : 1;
        aim_.assign(users, 0.0);
        sinr.resize(users);
        best_value_ = 0;
        objective_bound_ = miss_when_computed_ = infinity;
        is_probing_ = false;
        steps_towards_ = 0;
        min_sinr_history.clear();
        visit();
    }

    bool step(const Options& options) {
        constexpr double margin = 1e-11;
        constexpr int most_steps_towards = 4;
        const Index users = cap_w.size();
        double miss = 0;
        for (Index user = 0; user < users; ++user)
            miss = std::max(miss, std::abs(sinr[user] - aim_[user]) / std::max(aim_[user], 1e-300));
        is_probing_ = miss < options.tolerance && !is_probing_;
        floor_.assign(users, 0.0);
        add_multiple(floor_.begin(), is_probing_ ? 1 - margin : 1 + margin, target_.begin(), users);

        // With an old F, a step misses by about the product of the misses then and now.
        if (miss * (miss_when_computed_ + 1e-7) < margin / 10) {
            coupling_.fit(power_w, sinr);
        } else {
            smallest(power_w) > 0 ? receiver.couple<float>(coupling_)
                                  : receiver.couple<double>(coupling_);
            miss_when_computed_ = miss;
        }
        bool is_met = levels_.least(coupling_, floor_, power_w, cap_w);
        if (is_met && !SeeksLeastPower)
            is_met = levels_.highest(coupling_, floor_, slope_, power_w, cap_w);
        if (!is_met) {
            floor_.assign(users, 0.0);
            if (++steps_towards_ > most_steps_towards ||
                !levels_.highest(coupling_, floor_, target_, power_w, cap_w))
                return false;
        }
        power_w.assign(levels_.power_w.begin(), users);
        for (Index user = 0; user < users; ++user)
            aim_[user] = power_w[user] / coupling_.disturbance(user, power_w);
        return true;
    }

    void visit() {
        receiver.adapt(power_w.begin(), sinr.begin());
        min_sinr_history.push_back(smallest(sinr));
        SeeksLeastPower ? judge_total_power() : judge_level();
        if (!std::equal(sinr.begin(), sinr.end(), target_.begin(), std::greater_equal{}))
            value_ = -infinity;
        if (value_ >= best_value_) {
            best_value_ = value_;
            chosen_w_.assign(power_w.begin(), power_w.size());
        }
    }

    // If no user is above its target, no powers that meet the targets are lower.
    void judge_total_power() {
        value_ = 1 / total(power_w);
        for (Index user = 0; user < sinr.size(); ++user) {
            if (sinr[user] * rounding_margin > target_[user]) return;
        }
        objective_bound_ = std::min(objective_bound_, value_);
    }

    // The bound is the highest level among the users who might be above their target.
    void judge_level() {
        double fullest = 0;
        for (Index user = 0; user < sinr.size(); ++user)
            fullest = std::max(fullest, power_w[user] / cap_w[user]);
        double proven = 0;
        value_ = infinity;
        for (Index user = 0; user < sinr.size(); ++user) {
            if (slope_[user] > 0) value_ = std::min(value_, sinr[user] / slope_[user]);
            const double at_most = sinr[user] * (rounding_margin / fullest);
            if (at_most >= target_[user]) proven = std::max(proven, at_most / slope_[user]);
        }
        if (proven > 0) objective_bound_ = std::min(objective_bound_, proven);
    }

    Exact starter_;
    Levels levels_;
    Coupling coupling_;
    Values target_;
    Values slope_;
    Values floor_;
    Values aim_;
    Values chosen_w_;
    double value_ = 0;
    double best_value_ = 0;
    double objective_bound_ = infinity;
    double miss_when_computed_ = infinity;
    bool is_probing_ = false;
    int steps_towards_ = 0;
};

}  // namespace cellfree
