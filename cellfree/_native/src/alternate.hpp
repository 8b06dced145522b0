// Algorithm 2 for max-min fairness: the twin of _uplink/alternate.py.
#pragma once

#include <limits>
#include <vector>

#include "receiver.hpp"

namespace cellfree {

constexpr double infinity = std::numeric_limits<double>::infinity();

struct Options {
    double tolerance = 0;
    Index max_rounds = 0;
    Index max_iterations = 0;
    double data_share = 0;
    bool is_signed = false;            // the downlink's amplitudes may be negative
    const double* priority = nullptr;  // these three are (user,), or null
    const double* target = nullptr;    // SINRs
    const double* given_w = nullptr;
    const double* ap_cap_w = nullptr;  // (ap,)
};

constexpr Options for_max_min{.tolerance = 1e-7, .max_rounds = 100};

// Unsuited means that the reference must solve this network, or say what is wrong with it.
enum class Status : std::int8_t { converged, out_of_rounds, unsuited };

inline void scale_to_cap(Values& power_w, const Values& cap_w) {
    double fullest = 0;
    for (Index user = 0; user < cap_w.size(); ++user) {
        power_w[user] /= cap_w[user];
        fullest = std::max(fullest, power_w[user]);
    }
    for (Index user = 0; user < cap_w.size(); ++user)
        power_w[user] = cap_w[user] * (power_w[user] / fullest);
}

inline double spread(const Values& values) { return largest(values) / smallest(values) - 1; }

constexpr double rounding_margin = 1 + 1e-12;

// What every solver hands back, as `Found` in _control/found.py.
struct Found {
    Values cap_w;
    Values power_w;
    Values sinr;
    double bound = infinity;
    double gap = infinity;  // of the solver's own objective
    std::vector<double> min_sinr_history;
};

// With priorities, the SINRs are divided by them until the loop has ended.
struct Alternation : Found {
    Receiver receiver;

    bool assign(const Network& network) { return receiver.assign(network); }
    void weights(double* result) { receiver.weights(result); }

    // It ends at the best point, with the receiver adapted to that.
    template <class Method>
    Status run(Method& method, const Options& options) {
        bound = infinity;
        best_ = 0;
        priority_ = options.priority;
        min_sinr_history.clear();
        sinr.resize(cap_w.size());
        method.start(receiver.network(), cap_w, power_w);
        if (!visit()) return Status::unsuited;
        if constexpr (Method::ends_at_optimum) {
            while (method.refine_start(receiver, cap_w, power_w, sinr)) {
                min_sinr_history.clear();
                if (!visit()) return Status::unsuited;
            }
        }
        Status status = Status::out_of_rounds;
        for (Index round = 0; round < options.max_rounds && status == Status::out_of_rounds;
             ++round) {
            const double previous = min_sinr_history.back();
            const bool is_settled = method.step(receiver, cap_w, power_w, sinr, options);
            if (!visit()) return Status::unsuited;
            if constexpr (Method::ends_at_optimum) {
                if (has_lost_ground() && method.turn_to_double_precision()) {
                    min_sinr_history.pop_back();
                    return_to_best();
                    --round;
                    continue;
                }
            }
            if (is_settled && method.is_done(min_sinr_history.back(), previous, gap_, options))
                status = Status::converged;
        }
        const bool keeps_latest = Method::ends_at_optimum && status == Status::converged;
        if (!keeps_latest && lowest_ < best_) return_to_best();
        gap = bound / smallest(sinr) - 1;
        for (Index user = 0; priority_ != nullptr && user < sinr.size(); ++user)
            sinr[user] *= priority_[user];
        return status;
    }

   private:
    [[nodiscard]] bool has_lost_ground() const { return lowest_ < best_ * (1 - 1e-13); }

    void return_to_best() {
        power_w.assign(best_w_.begin(), best_w_.size());
        adapt();
    }

    // Returns the lowest SINR itself.
    double adapt() {
        receiver.adapt(power_w.begin(), sinr.begin());
        const double min_sinr = smallest(sinr);
        for (Index user = 0; priority_ != nullptr && user < sinr.size(); ++user)
            sinr[user] /= priority_[user];
        lowest_ = smallest(sinr);
        return min_sinr;
    }

    // False if the numbers have left the range of floating point.
    bool visit() {
        double fullest = 0;
        for (Index user = 0; user < cap_w.size(); ++user) {
            power_w[user] = std::min(power_w[user], cap_w[user]);
            fullest = std::max(fullest, power_w[user] / cap_w[user]);
        }
        min_sinr_history.push_back(adapt());
        if (!std::all_of(sinr.begin(), sinr.end(),
                         [](double value) { return value > 0 && value < infinity; }))
            return false;
        const double own_bound = largest(sinr) / fullest * rounding_margin;
        if (lowest_ >= best_) {
            best_ = lowest_;
            best_w_.assign(power_w.begin(), power_w.size());
        }
        bound = std::min(bound, own_bound);
        gap_ = own_bound / lowest_ - 1;
        return true;
    }

    Values best_w_;
    const double* priority_ = nullptr;
    double lowest_ = 0;
    double best_ = 0;
    double gap_ = infinity;
};

}  // namespace cellfree
