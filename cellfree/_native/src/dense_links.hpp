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
        load_.resize(padded_aps_);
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
    void couple(Mixing& mixing, Product<T>& product, Buffer<T>& emphasis) {
        constexpr Index step = Product<T>::aps_at_once;
        emphasis.assign(product.padded_rows() * step, T{0});
        sums_.assign(2 * network_.users * lanes, 0.0);
        for (Index chunk = 0; chunk < network_.aps; chunk += step) {
            const Index count = std::min(step, network_.aps - chunk);
            for (Index first = chunk; first < chunk + count; first += tile) {
                for_each_mix(first, mixing, [&](Index group, Index place, const Tile& s) {
                    emphasize(first, group, place, s, 1 / mixing.total[place],
                              &emphasis[place * step + first - chunk]);
                });
            }
            product.receive(network_, chunk, count, r_.begin());
            product.add_dense(emphasis.begin(), count);
        }
        for (Index place = 0; place < network_.users; ++place) {
            mixing.noise[place] = sum_of(load(&sums_[2 * place * lanes]));
            mixing.busy[place] = sum_of(load(&sums_[(2 * place + 1) * lanes]));
        }
    }

    // (user, ap), at any scale.
    void weights(const Mixing& mixing, double* result) const {
        for (Index first = 0; first < network_.aps; first += tile) {
            const Index count = std::min(tile, network_.aps - first);
            for_each_mix(first, mixing, [&](Index /*group*/, Index place, const Tile& s) {
                double mixed[tile];
                for (Index part = 0; part < parts; ++part) store(mixed + part * lanes, s[part]);
                double* to = result + groups_->user_at(place) * network_.aps + first;
                const double* beta = beta_of(first, place);
                const double* r = &r_[first];
                for (Index ap = 0; ap < count; ++ap) to[ap] = r[ap] * mixed[ap] / beta[ap];
            });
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
        Tile received = {};
        for (Index place = 0; place < network_.users; ++place) {
            const double eta = power_w[groups_->user_at(place)];
            for (Index part = 0; part < parts; ++part)
                received[part] += eta * load(beta_of(first, place) + part * lanes);
        }
        for (Index part = 0; part < parts; ++part) {
            store(&load_[first + part * lanes], received[part]);
            store(&r_[first + part * lanes], 1 / (received[part] + 1));
        }
    }

    void add_tile_to_grams(Index first) {
        double* sums = sums_.begin();
        for (Index group = 0; group < groups_->count(); ++group) {
            const Index end = groups_->start(group + 1);
            for (Index row = groups_->start(group); row < end; ++row) {
                Tile weighted;
                for (Index part = 0, at = 0; part < parts; ++part, at += lanes) {
                    weighted[part] = load(beta_of(first, row) + at) *
                                     load(quality_of(first, group) + at) * load(&r_[first + at]);
                }
                for (Index column = row; column < end; ++column, sums += lanes) {
                    Doubles sum = load(sums);
                    for (Index part = 0; part < parts; ++part)
                        sum += weighted[part] * load(beta_of(first, column) + part * lanes);
                    store(sums, sum);
                }
            }
        }
    }

    template <class Use>
    void for_each_mix(Index first, const Mixing& mixing, Use use) const {
        for (Index group = 0; group < groups_->count(); ++group) {
            const Index start = groups_->start(group);
            const Index size = groups_->size(group);
            for (Index place = start; place < start + size; ++place) {
                Tile s = {};
                for (Index member = 0; member < size; ++member) {
                    const double c = mixing.c[place][member];
                    for (Index part = 0; part < parts; ++part)
                        s[part] += c * load(beta_of(first, start + member) + part * lanes);
                }
                use(group, place, s);
            }
        }
    }

    template <class T>
    void emphasize(Index first, Index group, Index place, const Tile& s, double scale,
                   T* emphasis) {
        double* sums = &sums_[2 * place * lanes];
        Doubles noise = load(sums);
        Doubles busy = load(sums + lanes);
        double shares[tile];
        for (Index part = 0, at = 0; part < parts; ++part, at += lanes) {
            const Doubles r = load(&r_[first + at]);
            const Doubles disturbance = load(quality_of(first, group) + at) * r * s[part] * s[part];
            noise += disturbance * r;
            busy += disturbance * r * load(&load_[first + at]);
            store(shares + at, disturbance * scale);
        }
        store(sums, noise);
        store(sums + lanes, busy);
        for (Index ap = 0; ap < tile; ++ap) emphasis[ap] = narrowed<T>(shares[ap]);
    }

    Network network_;
    const PilotGroups* groups_ = nullptr;
    Index padded_aps_ = 0;
    Values beta_;
    Values quality_;
    Values r_;
    Values load_;  // beta eta
    Values sums_;
    Matrix gram_;
};

}  // namespace cellfree
