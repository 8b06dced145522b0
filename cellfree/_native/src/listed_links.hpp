// Some links are blocked or do not serve, so each user has a list of APs and a Gram matrix.
//
// A small pilot group reads its members' gains where they are. A large one keeps a copy with a
// contiguous row for each AP, and a word that marks which of its entries are not zero.
#pragma once

#include <bit>
#include <utility>

#include "mixing.hpp"
#include "product.hpp"

namespace cellfree {

class ListedLinks {
   public:
    void assign(const Network& network, const PilotGroups& groups) {
        network_ = network;
        groups_ = &groups;
        r_.resize(network.aps);
        list_links();
        copy_large_groups();
        quality_.resize(aps_.size());
        mixed_.resize(aps_.size());
        ones_.assign(round_up(largest_group, lanes), 1.0);
        for_each_user([&](Index group, Index place) {
            mix(group, place, ones_.begin());
            for (Index link = starts_[place]; link < starts_[place + 1]; ++link)
                quality_[link] = network.quality(mixed_[link]);
        });
    }

    void adapt(const double* power_w, Mixing& mixing, double* sinr) {
        dot_rows(r_.begin(), network_.gain, network_.aps, network_.users, power_w);
        const double noise_w = network_.noise_power_w;
        for (double& r : r_) r = noise_w / (r + noise_w);
        for_each_user([&](Index group, Index place) {
            const Index size = groups_->size(group);
            gram_.assign_zeros(size, size);
            if (!if_small(size, [&](auto count) { small_gram<count>(group, place); }))
                large_gram(group, place);
            mixing.solve(*groups_, group, gram_, place - groups_->start(group), 1, power_w, sinr);
        });
    }

    template <class T>
    void couple(const Mixing& mixing, Product<T>& product, Buffer<T>& emphasis) {
        emphasis.resize(aps_.size());
        for_each_user([&](Index group, Index place) {
            mix(group, place, mixing.c[place]);
            const double scale = 1 / mixing.total[place];
            for (Index link = starts_[place]; link < starts_[place + 1]; ++link) {
                const double disturbance =
                    quality_[link] * r_[aps_[link]] * mixed_[link] * mixed_[link];
                emphasis[link] = narrowed<T>(disturbance * scale);
            }
        });
        next_.assign(starts_.begin(), network_.users);
        for (Index first = 0; first < network_.aps; first += Product<T>::aps_at_once) {
            const Index count = std::min(Product<T>::aps_at_once, network_.aps - first);
            product.receive(network_, first, count, r_.begin());
            for (Index place = 0; place < network_.users; ++place) {
                const Index link = next_[place];
                Index end = link;
                while (end < starts_[place + 1] && aps_[end] < first + count) ++end;
                if (end > link)
                    product.add_listed(place, &emphasis[link], &aps_[link], first, end - link);
                next_[place] = end;
            }
        }
    }

    // (user, ap), at any scale.
    void weights(const Mixing& mixing, double* result) {
        std::fill(result, result + network_.users * network_.aps, 0.0);
        for_each_user([&](Index group, Index place) {
            const Index user = groups_->user_at(place);
            mix(group, place, mixing.c[place]);
            for (Index link = starts_[place]; link < starts_[place + 1]; ++link) {
                const Index ap = aps_[link];
                result[user * network_.aps + ap] =
                    r_[ap] * mixed_[link] * network_.noise_power_w / network_.row(ap)[user];
            }
        });
    }

   private:
    static constexpr int largest_small = 8;

    template <class Work>
    void for_each_user(Work work) {
        for (Index group = 0; group < groups_->count(); ++group) {
            for (Index place = groups_->start(group); place < groups_->start(group + 1); ++place)
                work(group, place);
        }
    }

    // Call `work` with the size as a constant, so that its loops unroll.
    template <int Size = 1, class Work>
    static bool if_small(Index size, Work work) {
        if (size == Size) {
            work(std::integral_constant<int, Size>{});
            return true;
        }
        if constexpr (Size < largest_small) return if_small<Size + 1>(size, work);
        return false;
    }

    // Bits by AP for each user are quick to find without a branch, and quick to walk.
    void list_links() {
        constexpr Index word = 64;
        const Index users = network_.users;
        const Index words = round_up(network_.aps, word) / word;
        bits_.assign(words * users, std::uint64_t{0});
        for (Index ap = 0; ap < network_.aps; ++ap) {
            std::uint64_t* to = &bits_[ap / word * users];
            const double* gain = network_.row(ap);
            const std::uint64_t bit = std::uint64_t{1} << (ap % word);
            if (network_.serving == nullptr) {
                for (Index user = 0; user < users; ++user) to[user] |= gain[user] > 0 ? bit : 0;
            } else {
                const std::uint8_t* serving = network_.serving + ap * users;
                for (Index user = 0; user < users; ++user)
                    to[user] |= (gain[user] > 0 ? bit : 0) * serving[user];
            }
        }
        Index count = 0;
        for (const std::uint64_t bits : bits_) count += std::popcount(bits);
        aps_.resize(count);
        starts_.resize(users + 1);
        starts_[0] = count = 0;
        for (Index place = 0; place < users; ++place) {
            for (Index at = 0; at < words; ++at) {
                for (std::uint64_t bits = bits_[at * users + groups_->user_at(place)]; bits != 0;
                     bits &= bits - 1) {
                    aps_[count++] = static_cast<std::int32_t>(at * word + std::countr_zero(bits));
                }
            }
            starts_[place + 1] = count;
        }
    }

    void copy_large_groups() {
        const Index aps = network_.aps;
        Index size = 0;
        copy_starts_.resize(groups_->count());
        for (Index group = 0; group < groups_->count(); ++group) {
            copy_starts_[group] = size;
            size += groups_->size(group) > largest_small ? aps * groups_->size(group) : 0;
        }
        if (size == 0) return;
        // Whole vectors are read from each row, so the last one needs something behind it.
        copies_.resize(size + lanes);
        std::fill(copies_.end() - lanes, copies_.end(), 0.0);
        heard_.resize(aps * groups_->count());
        for (Index ap = 0; ap < aps; ++ap) {
            for (Index group = 0; group < groups_->count(); ++group) {
                const Index members = groups_->size(group);
                if (members <= largest_small) continue;
                double* to = &copies_[copy_starts_[group] + ap * members];
                std::uint64_t heard = 0;
                for (Index member = 0; member < members; ++member) {
                    to[member] = network_.row(ap)[groups_->members(group)[member]];
                    heard |= static_cast<std::uint64_t>(to[member] > 0) << member;
                }
                heard_[group * aps + ap] = heard;
            }
        }
    }

    template <int Size>
    void small_gram(Index group, Index place) {
        const Index* members = groups_->members(group);
        const double scale = 1 / network_.noise_power_w;
        double sums[Size][Size] = {};
        for (Index link = starts_[place]; link < starts_[place + 1]; ++link) {
            const double* gain = network_.row(aps_[link]);
            const double weight = quality_[link] * r_[aps_[link]] * scale * scale;
#pragma GCC unroll 8
            for (int row = 0; row < Size; ++row) {
                const double weighted = weight * gain[members[row]];
#pragma GCC unroll 8
                for (int column = 0; column <= row; ++column)
                    sums[row][column] += weighted * gain[members[column]];
            }
        }
        for (int row = 0; row < Size; ++row) {
            for (int column = 0; column <= row; ++column)
                gram_[row][column] = gram_[column][row] = sums[row][column];
        }
    }

    void large_gram(Index group, Index place) {
        const Index size = groups_->size(group);
        const Index stride = gram_.stride();
        const double scale = 1 / network_.noise_power_w;
        double* gram = gram_[0];
        for (Index link = starts_[place]; link < starts_[place + 1]; ++link) {
            const Index ap = aps_[link];
            const double* gain = &copies_[copy_starts_[group] + ap * size];
            const double weight = quality_[link] * r_[ap] * scale * scale;
            for (std::uint64_t heard = heard_[group * network_.aps + ap]; heard != 0;
                 heard &= heard - 1) {
                const Index row = std::countr_zero(heard);
                add_multiple(gram + row * stride, weight * gain[row], gain, stride);
            }
        }
    }

    // s on each of the user's links.
    void mix(Index group, Index place, const double* c) {
        const Index size = groups_->size(group);
        const Index* members = groups_->members(group);
        const double scale = 1 / network_.noise_power_w;
        const bool is_small = if_small(size, [&](auto count) {
            for (Index link = starts_[place]; link < starts_[place + 1]; ++link) {
                double sum = 0;
                for (int member = 0; member < count; ++member)
                    sum += c[member] * network_.row(aps_[link])[members[member]];
                mixed_[link] = sum * scale;
            }
        });
        if (is_small) return;
        for (Index link = starts_[place]; link < starts_[place + 1]; ++link) {
            mixed_[link] = dot(c, &copies_[copy_starts_[group] + aps_[link] * size], size) * scale;
        }
    }

    Network network_;
    const PilotGroups* groups_ = nullptr;
    Buffer<std::uint64_t> bits_;
    Buffer<Index> starts_;  // of each user's links
    Buffer<Index> next_;
    Buffer<std::int32_t> aps_;
    Values quality_;
    Values mixed_;
    Buffer<Index> copy_starts_;
    Values copies_;
    Buffer<std::uint64_t> heard_;
    Values r_;
    Values ones_;
    Matrix gram_;
};

}  // namespace cellfree
