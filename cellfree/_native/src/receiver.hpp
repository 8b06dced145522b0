// Maximum ratio with optimal weights: the twin of _uplink/receivers/optimal_weights.py.
#pragma once

#include <cmath>
#include <tuple>

#include "dense_links.hpp"
#include "listed_links.hpp"

namespace cellfree {

class Receiver {
   public:
    // False if a pilot group is too large.
    bool assign(const Network& network) {
        network_ = network;
        groups_.assign(network.pilots, network.users);
        if (groups_.largest_size() > largest_group) return false;
        mixing_.resize(network.users, groups_.largest_size());
        is_dense_ = are_all_links_active();
        is_dense_ ? dense_.assign(network, groups_) : listed_.assign(network, groups_);
        return true;
    }

    void adapt(const double* power_w, double* sinr) {
        power_w_.assign(power_w, network_.users);
        is_dense_ ? dense_.adapt(power_w, mixing_, sinr) : listed_.adapt(power_w, mixing_, sinr);
    }

    // With T = float the powers must not be zero. F then has single precision, but is scaled
    // so that it gives the current SINRs to the last digit.
    template <class T>
    void couple(Coupling& coupling) {
        const Index users = network_.users;
        auto& [product, emphasis] = std::get<Workspace<T>>(workspaces_);
        product.start(network_, power_w_.begin());
        is_dense_ ? dense_.couple(mixing_, product, emphasis)
                  : listed_.couple(mixing_, product, emphasis);

        coupling.interference.assign_zeros(users, users);
        coupling.noise_w.resize(users);
        per_watt_.resize(users);
        for (Index user = 0; user < users; ++user)
            per_watt_[user] = is_steering<T> ? 1 / power_w_[user] : 1;
        for (Index group = 0; group < groups_.count(); ++group) {
            for (Index own = 0; own < groups_.size(group); ++own)
                fill_row(coupling, product, group, own);
        }
    }

    // (user, ap), with rows of unit norm.
    void weights(double* result) {
        is_dense_ ? dense_.weights(mixing_, result) : listed_.weights(mixing_, result);
        const Index aps = network_.aps;
        for (double* row = result; row < result + network_.users * aps; row += aps) {
            const double scale = 1 / std::sqrt(dot(row, row, aps));
            for (Index ap = 0; ap < aps; ++ap) row[ap] *= scale;
        }
    }

    // Roughly how many rounds without a new F cost as much as one F. A listed F is cheap.
    [[nodiscard]] Index rounds_per_coupling() const {
        const Index users = network_.users;
        Index per_ap = 40 + 4 * users;  // operations, as measured against those of F
        for (Index group = 0; group < groups_.count(); ++group)
            per_ap += 2 * groups_.size(group) * groups_.size(group);
        const Index round = network_.aps * per_ap + users * users * users;
        return is_dense_ ? users * users * network_.aps / round : 0;
    }

    [[nodiscard]] const Network& network() const { return network_; }

   private:
    template <class T>
    using Workspace = std::pair<Product<T>, Buffer<T>>;

    [[nodiscard]] bool are_all_links_active() const {
        const Index links = network_.aps * network_.users;
        const std::uint8_t* serving = network_.serving;
        if (serving != nullptr &&
            std::memchr(serving, 0, static_cast<std::size_t>(links)) != nullptr)
            return false;
        constexpr Index step = 1024;
        for (Index first = 0; first < links; first += step) {
            Index blocked = 0;
            for (Index link = first; link < std::min(first + step, links); ++link)
                blocked += network_.gain[link] > 0 ? 0 : 1;
            if (blocked > 0) return false;
        }
        return true;
    }

    template <class T>
    void fill_row(Coupling& coupling, const Product<T>& product, Index group, Index own) {
        const Index users = network_.users;
        const Index place = groups_.start(group) + own;
        const Index* members = groups_.members(group);
        const Index user = members[own];
        const double* coherent = mixing_.coherent[place];
        const double per_signal = 1 / (coherent[own] * coherent[own]);
        const double disturbance = mixing_.total[place] * per_signal;
        double* row = coupling.interference[user];
        for (Index other = 0; other < users; ++other)
            row[other] = product[place][other] * per_watt_[other] * disturbance;
        for (Index member = 0; member < groups_.size(group); ++member) {
            if (member != own)
                row[members[member]] += coherent[member] * coherent[member] * per_signal;
        }
        coupling.noise_w[user] = product[place][users] * disturbance;
        if (is_steering<T>)
            coupling.scale_row(user, disturbance / coupling.disturbance(user, power_w_));
    }

    Network network_;
    PilotGroups groups_;
    Mixing mixing_;
    DenseLinks dense_;
    ListedLinks listed_;
    bool is_dense_ = true;
    Values power_w_;
    Values per_watt_;
    std::tuple<Workspace<float>, Workspace<double>> workspaces_;
};

}  // namespace cellfree
