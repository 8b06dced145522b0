// What users hear of maximum-ratio precoders: the twin of _downlink/links.py.
// Users are in the order of their pilots, and an AP's power is a share of its cap.
#pragma once

#include <vector>

#include "network.hpp"

namespace cellfree {

class DownlinkLinks {
   public:
    Index aps = 0;
    Index padded_aps = 0;  // to whole vectors, by APs that serve nobody
    Index users = 0;
    PilotGroups groups;
    // A user has a slot for each of its partners: the others on its pilot.
    Buffer<Index> first_slot;    // (user + 1,)
    std::vector<Index> partner;  // (slot,)
    Matrix means;    // (user, ap): a, which is the same for all precoders on the user's pilot
    Matrix spreads;  // (ap, user): s, which is the same for all precoders

    // `groups` must be this network's.
    void assign(const Network& network, const double* ap_cap_w) {
        aps = network.aps;
        padded_aps = round_up(aps, lanes);
        users = network.users;
        is_dense_ = true;
        for (Matrix* matrix : {&means, &active_}) matrix->assign_zeros(users, aps);
        spreads.assign_zeros(aps, users);
        constexpr Index step = 32;  // so that rows are written in whole cache lines
        for (Index first = 0; first < aps; first += step) {
            for (Index group = 0; group < groups.count(); ++group) {
                for (Index ap = first; ap < std::min(first + step, aps); ++ap)
                    assign_links(network, ap, group, ap_cap_w[ap]);
            }
        }
        assign_slots();
    }

    [[nodiscard]] Index slots() const { return first_slot[users]; }
    [[nodiscard]] Index partners_of(Index user) const {
        return first_slot[user + 1] - first_slot[user];
    }
    // (ap,) of 0 and 1. If all links are active, one row serves everybody and stays in the cache.
    [[nodiscard]] const double* active_of(Index user) const {
        return active_[is_dense_ ? 0 : user];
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
            spreads[ap][place] = beta * cap_w;
            active_[place][ap] = beta > 0 && is_served ? 1 : 0;
            is_dense_ = is_dense_ && beta > 0 && is_served;
        }
    }

    void assign_slots() {
        partner.clear();
        first_slot.assign(users + 1, 0);
        for (Index group = 0; group < groups.count(); ++group) {
            for (Index user = groups.start(group); user < groups.start(group + 1); ++user) {
                for (Index other = groups.start(group); other < groups.start(group + 1); ++other) {
                    if (other != user) partner.push_back(other);
                }
                first_slot[user + 1] = std::ssize(partner);
            }
        }
    }

    bool is_dense_ = true;
    Matrix active_;
};

}  // namespace cellfree
