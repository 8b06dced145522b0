// The product behind F: each user's emphasis on the APs, times what those receive from each user.
// A last column holds their noise, and gives c.
//
// In single precision F only steers a step. Both factors are then shares of at most 1, so that no
// scale of gains or powers can overflow, and what underflows is negligible.
#pragma once

#include <type_traits>

#include "network.hpp"

namespace cellfree {

template <class T>
constexpr bool is_steering = std::is_same_v<T, float>;

template <class T>
inline T narrowed(double share) {
    // A floor keeps every product clear of the slow subnormal numbers.
    return static_cast<T>(is_steering<T> ? share + 1e-18 : share);
}

template <class T>
class Product {
   public:
    static constexpr Index aps_at_once = 128;

    void start(const Network& network, const double* power_w) {
        users_ = network.users;
        stride_ = round_up(users_ + 1, lanes_of<T>);
        sums_.assign(round_up(users_, rows_at_once) * stride_, T{0});
        received_.assign(std::min(aps_at_once, network.aps) * stride_, T{0});
        unit_.resize(users_);
        for (Index user = 0; user < users_; ++user) {
            unit_[user] = (is_steering<T> ? power_w[user] : 1) / network.noise_power_w;
        }
    }

    // Take the next APs. `r` is 1 / (beta eta + 1) for each.
    void receive(const Network& network, Index first_ap, Index count, const double* r) {
        const double* unit = unit_.begin();
        for (Index ap = 0; ap < count; ++ap) {
            const double* gain = network.row(first_ap + ap);
            const double scale = r[first_ap + ap];
            T* to = &received_[ap * stride_];
            for (Index user = 0; user < users_; ++user)
                to[user] = narrowed<T>(gain[user] * unit[user] * scale);
            to[users_] = narrowed<T>(scale);
        }
    }

    // `emphasis` has a row of `aps_at_once` for each of `padded_rows()`.
    void add_dense(const T* emphasis, Index count) {
        for (Index row = 0; row < users_; row += rows_at_once) {
            for_each_panel([&](Index column, auto width) {
                add_block<rows_at_once, width>(row, column, count, emphasis + row * aps_at_once,
                                               [](Index at) { return at; });
            });
        }
    }

    void add_listed(Index row, const T* emphasis, const std::int32_t* aps, Index first_ap,
                    Index count) {
        for_each_panel([&](Index column, auto width) {
            add_block<1, width>(row, column, count, emphasis,
                                [=](Index at) { return aps[at] - first_ap; });
        });
    }

    [[nodiscard]] Index padded_rows() const { return round_up(users_, rows_at_once); }
    const T* operator[](Index row) const { return &sums_[row * stride_]; }

   private:
    // With the widest panel, as many sums as the registers hold.
    static constexpr int rows_at_once = lanes == 8 ? 5 : 4;

    template <class Work>
    void for_each_panel(Work work) {
        Index column = 0;
        // A panel of one vector has too few sums to hide their latency, so none is left over.
        const auto take = [&](auto width) {
            for (Index left = (stride_ - column) / lanes_of<T>;
                 left >= width && (left != width + 1 || width <= 2); left -= width) {
                work(column, width);
                column += width * lanes_of<T>;
            }
        };
        if constexpr (lanes == 8) take(std::integral_constant<int, 4>{});
        take(std::integral_constant<int, 3>{});
        take(std::integral_constant<int, 2>{});
        take(std::integral_constant<int, 1>{});
    }

    template <int Rows, int Width, class ApAt>
    void add_block(Index row, Index column, Index count, const T* emphasis, ApAt ap_at) {
        Vector<T> sums[Rows][Width] = {};
        for (Index at = 0; at < count; ++at) {
            const T* from = &received_[ap_at(at) * stride_ + column];
#pragma GCC unroll 8
            for (int one = 0; one < Rows; ++one) {
#pragma GCC unroll 8
                for (int part = 0; part < Width; ++part) {
                    sums[one][part] +=
                        emphasis[one * aps_at_once + at] * load(from + part * lanes_of<T>);
                }
            }
        }
#pragma GCC unroll 8
        for (int one = 0; one < Rows; ++one) {
#pragma GCC unroll 8
            for (int part = 0; part < Width; ++part) {
                T* to = &sums_[(row + one) * stride_ + column + part * lanes_of<T>];
                store(to, load(to) + sums[one][part]);
            }
        }
    }

    Buffer<T> sums_;
    Buffer<T> received_;
    Values unit_;
    Index users_ = 0;
    Index stride_ = 0;
};

}  // namespace cellfree
