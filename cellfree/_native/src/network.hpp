// A network with orthogonal pilots, as the kernels see it. It owns none of its arrays.
#pragma once

#include <cstdint>
#include <numeric>

#include "matrix.hpp"
#include "rows.hpp"

namespace cellfree {

// Larger groups are better served by BLAS, and a group's members must fit the bits of a word.
constexpr Index largest_group = 64;

struct Network {
    Index aps = 0;
    Index users = 0;
    const double* gain = nullptr;           // (ap, user)
    const std::uint8_t* serving = nullptr;  // (ap, user) of 0 and 1, or null for all
    const std::int64_t* pilots = nullptr;   // (user,)
    double noise_power_w = 0;
    double pilot_energy = 0;
    double antennas = 0;

    [[nodiscard]] const double* row(Index ap) const { return gain + ap * users; }

    // L q for the sum of beta over a pilot's users.
    template <class T>
    [[nodiscard]] T quality(T contamination) const {
        return antennas / (contamination + 1 / pilot_energy);
    }
};

// The users in the order of their pilots.
class PilotGroups {
   public:
    void assign(const std::int64_t* pilots, Index users) {
        order_.resize(users);
        std::iota(order_.begin(), order_.end(), Index{0});
        std::sort(order_.begin(), order_.end(), [pilots](Index one, Index other) {
            return pilots[one] < pilots[other] || (pilots[one] == pilots[other] && one < other);
        });
        starts_.resize(users + 1);
        count_ = 0;
        for (Index place = 0; place < users; ++place) {
            if (place == 0 || pilots[order_[place]] != pilots[order_[place - 1]])
                starts_[count_++] = place;
        }
        starts_[count_] = users;
    }
    [[nodiscard]] Index count() const { return count_; }
    [[nodiscard]] Index start(Index group) const { return starts_[group]; }
    [[nodiscard]] Index size(Index group) const { return starts_[group + 1] - starts_[group]; }
    [[nodiscard]] const Index* members(Index group) const { return &order_[starts_[group]]; }
    [[nodiscard]] Index user_at(Index place) const { return order_[place]; }
    [[nodiscard]] Index largest_size() const {
        Index most = 0;
        for (Index group = 0; group < count_; ++group) most = std::max(most, size(group));
        return most;
    }

   private:
    Buffer<Index> order_;
    Buffer<Index> starts_;
    Index count_ = 0;
};

// 1 / SINR = (F eta + c) / eta, for weights that are held fixed.
struct Coupling {
    Matrix interference;
    Values noise_w;

    // Scale each user's row so that these powers give these SINRs. Silent users' rows stay.
    void fit(const Values& power_w, const Values& sinr) {
        const Index users = power_w.size();
        for (Index user = 0; user < users; ++user) {
            if (sinr[user] > 0)
                scale_row(user, power_w[user] / (disturbance(user, power_w) * sinr[user]));
        }
    }

    void scale_row(Index user, double factor) {
        for (Index other = 0; other < noise_w.size(); ++other) interference[user][other] *= factor;
        noise_w[user] *= factor;
    }

    // A user's row of F, with its columns in these units, times a factor.
    void write_row(Index user, const Values& unit_w, double factor, double* to) const {
        const double* row = interference[user];
        const double* unit = unit_w.begin();
        for (Index other = 0, users = unit_w.size(); other < users; ++other)
            to[other] = row[other] * unit[other] * factor;
    }

    [[nodiscard]] double disturbance(Index user, const Values& power_w) const {
        return dot(interference[user], power_w.begin(), power_w.size()) + noise_w[user];
    }

    void inverse_sinr(const Values& power_w, Values& result) const {
        const Index users = power_w.size();
        result.resize(users);
        for (Index user = 0; user < users; ++user)
            result[user] = disturbance(user, power_w) / power_w[user];
    }
};

}  // namespace cellfree
