// Every AP decodes every user, so the users of a pilot share one Gram matrix.
//
// The gains lie in tiles of a few APs, with a contiguous row for each user in the order of the
// pilots. One pass over a tile then serves the received power and all Gram matrices.
#pragma once

#include "mixing.hpp"
#include "product.hpp"

namespace cellfree {

class DenseLinks {
   public:
    void assign(const Network& network, const PilotGroups& groups) {
        network_ = network;
        groups_ = &groups;
        padded_aps_ = round_up(network.aps, tile);
        beta_.resize(padded_aps_ * network.users);
        quality_.resize(padded_aps_ * groups.count());
        r_.resize(padded_aps_);
        for (Index first = 0; first < network.aps; first += tile) fill_tile(first);
    }

    void adapt(const double* power_w, Mixing& mixing, double* sinr) {
        Index entries = 0;
        for (Index group = 0; group < groups_->count(); ++group) {
            entries += groups_->size(group) * (groups_->size(group) + 1) / 2;
        }
        sums_.assign(entries * lanes, 0.0);
        for (Index first = 0; first < network_.aps; first += tile) {
            receive_tile(first, power_w);
            add_tile_to_grams(first);
        }
        const double* sums = sums_.begin();
        for (Index group = 0; group < groups_->count(); ++group) {
            const Index size = groups_->size(group);
            gram_.assign_zeros(size, size);
            for (Index row = 0; row < size; ++row) {
                for (Index column = row; column < size; ++column, sums += lanes) {
                    gram_[row][column] = gram_[column][row] = sum_of(load(sums));
                }
            }
            mixing.solve(*groups_, group, gram_, 0, size, power_w, sinr);
        }
    }

    template <class T>
    void couple(const Mixing& mixing, Product<T>& product, Buffer<T>& emphasis) {
        constexpr Index step = Product<T>::aps_at_once;
        emphasis.assign(product.padded_rows() * step, T{0});
        per_total_.assign(mixing.total.begin(), network_.users);
        for (double& each : per_total_) each = 1 / each;
        for (Index chunk = 0; chunk < network_.aps; chunk += step) {
            const Index count = std::min(step, network_.aps - chunk);
            for (Index first = chunk; first < chunk + count; first += tile) {
                for (Index group = 0; group < groups_->count(); ++group)
                    emphasize(first, group, mixing, &emphasis[first - chunk]);
            }
            product.receive(network_, chunk, count, r_.begin());
            product.add_dense(emphasis.begin(), count);
        }
    }

    // (user, ap), at any scale.
    void weights(const Mixing& mixing, double* result) const {
        for (Index first = 0; first < network_.aps; first += tile) {
            const Index count = std::min(tile, network_.aps - first);
            const double* r = &r_[first];
            for (Index group = 0; group < groups_->count(); ++group) {
                for (Index place = groups_->start(group); place < groups_->start(group + 1);
                     ++place) {
                    Tile s;
                    mix(first, group, mixing.c[place], s);
                    const double* beta = beta_of(first, place);
                    double u[tile];
                    double* to = result + groups_->user_at(place) * network_.aps + first;
                    for (Index part = 0, at = 0; part < parts; ++part, at += lanes)
                        store((count == tile ? to : u) + at,
                              load(r + at) * s[part] / load(beta + at));
                    if (count < tile) std::copy_n(u, count, to);
                }
            }
        }
    }

   private:
    static constexpr Index parts = 8;
    static constexpr Index tile = parts * lanes;
    using Tile = Doubles[parts];

    [[nodiscard]] const double* beta_of(Index first, Index place) const {
        return &beta_[first * network_.users + place * tile];
    }
    [[nodiscard]] const double* quality_of(Index first, Index group) const {
        return &quality_[first * groups_->count() + group * tile];
    }

    void fill_tile(Index first) {
        const Index count = std::min(tile, network_.aps - first);
        const Index users = network_.users;
        const double scale = 1 / network_.noise_power_w;
        double* to = &beta_[first * users];
        for (Index group = 0; group < groups_->count(); ++group) {
            Tile contamination = {};
            for (Index member = 0; member < groups_->size(group); ++member, to += tile) {
                const double* from = network_.row(first) + groups_->members(group)[member];
                for (Index ap = 0; ap < count; ++ap) to[ap] = from[ap * users] * scale;
                std::fill(to + count, to + tile, 0.0);
                for (Index part = 0; part < parts; ++part)
                    contamination[part] += load(to + part * lanes);
            }
            double* quality = &quality_[first * groups_->count() + group * tile];
            for (Index part = 0; part < parts; ++part)
                store(quality + part * lanes, network_.quality(contamination[part]));
        }
    }

    void receive_tile(Index first, const double* power_w) {
        const double* beta = beta_of(first, 0);
        Tile received = {};
        for (Index place = 0; place < network_.users; ++place, beta += tile) {
            const double eta = power_w[groups_->user_at(place)];
            for (Index part = 0; part < parts; ++part)
                received[part] += eta * load(beta + part * lanes);
        }
        for (Index part = 0; part < parts; ++part)
            store(&r_[first + part * lanes], 1 / (received[part] + 1));
    }

    // L q r on a group's pilot.
    void find_precision(Index first, Index group, Tile& precision) const {
        const double* quality = quality_of(first, group);
        const double* r = &r_[first];
        for (Index part = 0; part < parts; ++part)
            precision[part] = load(quality + part * lanes) * load(r + part * lanes);
    }

    void add_tile_to_grams(Index first) {
        double* sums = sums_.begin();
        for (Index group = 0; group < groups_->count(); ++group) {
            Tile precision;
            find_precision(first, group, precision);
            const double* row = beta_of(first, groups_->start(group));
            const double* end = row + groups_->size(group) * tile;
            for (; row < end; row += tile) {
                Tile weighted;
                for (Index part = 0; part < parts; ++part)
                    weighted[part] = precision[part] * load(row + part * lanes);
                for (const double* column = row; column < end; column += tile, sums += lanes) {
                    Doubles even = load(sums);  // two sums hide each other's latency
                    Doubles odd{};
                    for (Index part = 0; part < parts; part += 2) {
                        even += weighted[part] * load(column + part * lanes);
                        odd += weighted[part + 1] * load(column + (part + 1) * lanes);
                    }
                    store(sums, even + odd);
                }
            }
        }
    }

    // A user's s.
    void mix(Index first, Index group, const double* c, Tile& s) const {
        const double* beta = beta_of(first, groups_->start(group));
        for (Index part = 0; part < parts; ++part) s[part] = c[0] * load(beta + part * lanes);
        for (Index member = 1; member < groups_->size(group); ++member) {
            for (Index part = 0; part < parts; ++part)
                s[part] += c[member] * load(beta + member * tile + part * lanes);
        }
    }

    // `emphasis` has a row for each user.
    template <class T>
    void emphasize(Index first, Index group, const Mixing& mixing, T* emphasis) const {
        Tile precision;
        find_precision(first, group, precision);
        for (Index place = groups_->start(group); place < groups_->start(group + 1); ++place) {
            Tile s;
            mix(first, group, mixing.c[place], s);
            double disturbances[tile];
            for (Index part = 0; part < parts; ++part)
                store(disturbances + part * lanes, precision[part] * s[part] * s[part]);
            const double scale = per_total_[place];
            T* to = emphasis + place * Product<T>::aps_at_once;
            for (Index ap = 0; ap < tile; ++ap) to[ap] = narrowed<T>(disturbances[ap] * scale);
        }
    }

    Network network_;
    const PilotGroups* groups_ = nullptr;
    Index padded_aps_ = 0;
    Values beta_;
    Values quality_;
    Values r_;
    Values per_total_;
    Values sums_;
    Matrix gram_;
};

}  // namespace cellfree
