// Centralized MMSE combiners: the twin of _schemes/centralized_mmse.py.
//
// With the Gram matrix G of a cluster's estimates, user k's combiner is H x, where
// (G + 1 / eta) x = e_k / eta_k. The systems are small, so each lane of a vector holds a block.
#pragma once

#include <complex>
#include <cstdint>
#include <vector>

#include "lanes.hpp"

namespace cellfree {

struct ComplexLanes {
    Doubles real{};
    Doubles imag{};

    // Add one x other, or one x conj(other).
    void add(const ComplexLanes& one, const ComplexLanes& other) {
        real = real + one.real * other.real - one.imag * other.imag;
        imag = imag + one.real * other.imag + one.imag * other.real;
    }
    void add_conjugate(const ComplexLanes& one, const ComplexLanes& other) {
        real = real + one.real * other.real + one.imag * other.imag;
        imag = imag + one.imag * other.real - one.real * other.imag;
    }
    void operator+=(const ComplexLanes& other) {
        real += other.real;
        imag += other.imag;
    }
    ComplexLanes operator-(const ComplexLanes& other) const {
        return {real - other.real, imag - other.imag};
    }
    ComplexLanes operator*(Doubles factor) const { return {real * factor, imag * factor}; }
};

class CentralizedMmse {
   public:
    using Complex = std::complex<double>;

    // `serves` is (ap, cluster), and `cluster_of` has each user's.
    CentralizedMmse(Index aps, Index antennas, Index clusters, const bool* serves,
                    std::vector<Index> cluster_of)
        : aps_(aps),
          antennas_(antennas),
          clusters_(clusters),
          users_(std::ssize(cluster_of)),
          serves_(serves, serves + aps * clusters),
          cluster_of_(std::move(cluster_of)) {
        for (Buffer<ComplexLanes>* vectors : {&h_, &v_}) vectors->resize(aps_ * users_ * antennas_);
        for (Buffer<ComplexLanes>* matrix : {&x_, &gains_}) matrix->resize(users_ * users_);
        row_.resize(users_ + columns_at_once);
    }

    [[nodiscard]] Index users() const { return users_; }
    [[nodiscard]] Index values_per_block() const { return h_.size(); }

    // Estimates and combiners are (block, user, ap, antenna), and the gains (block, k, i).
    void combine(Index blocks, const Complex* estimates, const double* per_power,
                 Complex* combiners, Complex* gains) {
        for (Index first = 0; first < blocks; first += lanes) {
            const Index count = std::min(lanes, blocks - first);
            for_each_link([&](Index inside, Index outside) {
                h_[inside] = gather(estimates + first * h_.size() + outside, h_.size(), count);
            });
            sum_grams();
            for (Index cluster = 0; cluster < clusters_; ++cluster)
                solve_cluster(cluster, per_power);
            for (Index ap = 0; ap < aps_; ++ap) mix(ap);
            for_each_link([&](Index inside, Index outside) {
                scatter(v_[inside], combiners + first * h_.size() + outside, h_.size(), count);
            });
            for (Index at = 0; at < gains_.size(); ++at)
                scatter(gains_[at], gains + first * gains_.size() + at, gains_.size(), count);
        }
    }

   private:
    static constexpr Index columns_at_once = 4;

    static Index triangle(Index rows) { return rows * (rows + 1) / 2; }

    static ComplexLanes gather(const Complex* from, Index step, Index count) {
        double real[lanes] = {};
        double imag[lanes] = {};
        for (Index lane = 0; lane < lanes; ++lane) {  // spare lanes repeat the last block
            real[lane] = from[std::min(lane, count - 1) * step].real();
            imag[lane] = from[std::min(lane, count - 1) * step].imag();
        }
        return {load(real), load(imag)};
    }

    static void scatter(const ComplexLanes& values, Complex* to, Index step, Index count) {
        double real[lanes];
        double imag[lanes];
        store(real, values.real);
        store(imag, values.imag);
        for (Index lane = 0; lane < count; ++lane) to[lane * step] = {real[lane], imag[lane]};
    }

    // Here the vectors are (ap, user, antenna), so that an AP's stay in the cache.
    template <class Copy>
    void for_each_link(Copy copy) const {
        for (Index user = 0, outside = 0; user < users_; ++user) {
            for (Index ap = 0; ap < aps_; ++ap) {
                for (Index antenna = 0; antenna < antennas_; ++antenna)
                    copy((ap * users_ + user) * antennas_ + antenna, outside++);
            }
        }
    }

    [[nodiscard]] bool serves(Index ap, Index cluster) const {
        return serves_[static_cast<std::size_t>(ap * clusters_ + cluster)] != 0;
    }
    [[nodiscard]] Index cluster_of(Index user) const {
        return cluster_of_[static_cast<std::size_t>(user)];
    }
    ComplexLanes* row_of(Index cluster, Index row) {
        return &systems_[cluster * triangle(users_) + triangle(row)];
    }

    // sum_n one[n] conj(other[n]), in two chains that hide each other's latency.
    static ComplexLanes inner(const ComplexLanes* one, const ComplexLanes* other, Index count) {
        ComplexLanes even;
        ComplexLanes odd;
        Index at = 0;
        for (; at + 1 < count; at += 2) {
            even.add_conjugate(one[at], other[at]);
            odd.add_conjugate(one[at + 1], other[at + 1]);
        }
        if (at < count) even.add_conjugate(one[at], other[at]);
        even += odd;
        return even;
    }

    // Each AP's share is computed once, and added to the clusters that it belongs to.
    void sum_grams() {
        constexpr Index bytes_in_cache = 300'000;
        const Index bytes_per_row = clusters_ * users_ * Index{sizeof(ComplexLanes)};
        const Index step = std::max(Index{1}, bytes_in_cache / (bytes_per_row + 1));
        systems_.assign(clusters_ * triangle(users_), ComplexLanes{});
        for (Index first = 0; first < users_; first += step) {
            for (Index ap = 0; ap < aps_; ++ap) {
                for (Index row = first; row < std::min(first + step, users_); ++row)
                    add_row(ap, row);
            }
        }
    }

    void add_row(Index ap, Index row) {
        const Index antennas = antennas_;
        const ComplexLanes* h = &h_[ap * users_ * antennas];
        ComplexLanes* share = row_.begin();
        for (Index column = 0; column <= row; column += columns_at_once) {
            ComplexLanes sums[columns_at_once];
            for (Index antenna = 0; antenna < antennas; ++antenna) {
                for (Index at = 0; at < columns_at_once; ++at)
                    sums[at].add_conjugate(h[std::min(column + at, row) * antennas + antenna],
                                           h[row * antennas + antenna]);
            }
            for (Index at = 0; at < columns_at_once; ++at) share[column + at] = sums[at];
        }
        for (Index cluster = 0; cluster < clusters_; ++cluster) {
            if (!serves(ap, cluster)) continue;
            ComplexLanes* sums = row_of(cluster, row);
            for (Index column = 0; column <= row; ++column) sums[column] += share[column];
        }
    }

    // By Cholesky's method. The factor's diagonal holds its reciprocals.
    void solve_cluster(Index cluster, const double* per_power) {
        for (Index row = 0; row < users_; ++row) {
            ComplexLanes* factor = row_of(cluster, row);
            for (Index column = 0; column < row; ++column) {
                const ComplexLanes* above = row_of(cluster, column);
                factor[column] =
                    (factor[column] - inner(factor, above, column)) * above[column].real;
            }
            factor[row].real = 1 / square_root(factor[row].real + per_power[row] -
                                               inner(factor, factor, row).real);
        }
        for (Index user = 0; user < users_; ++user) {
            if (cluster_of(user) == cluster) solve_user(cluster, user, per_power);
        }
    }

    // The sweeps run on conj(x), for which both are products that `ComplexLanes` has.
    void solve_user(Index cluster, Index user, const double* per_power) {
        ComplexLanes* x = &x_[user * users_];
        std::fill_n(x, users_, ComplexLanes{});
        x[user].real += per_power[user];
        for (Index row = user; row < users_; ++row) {
            const ComplexLanes* factor = row_of(cluster, row);
            x[row] = (x[row] - inner(x + user, factor + user, row - user)) * factor[row].real;
        }
        for (Index row = users_ - 1; row >= 0; --row) {
            const ComplexLanes* factor = row_of(cluster, row);
            x[row] = x[row] * factor[row].real;
            const ComplexLanes negated = ComplexLanes{} - x[row];
            for (Index column = 0; column < row; ++column) x[column].add(negated, factor[column]);
        }
        // The other users' gains G x follow from the system. `mix` adds up the user's own.
        for (Index other = 0; other < users_; ++other) {
            x[other].imag = -x[other].imag;
            gains_[user * users_ + other] =
                x[other] * (Doubles{} - (other == user ? 0 : per_power[other]));
        }
    }

    void mix(Index ap) {
        for (Index user = 0; user < users_; ++user) {
            const Index link = (ap * users_ + user) * antennas_;
            if (!serves(ap, cluster_of(user))) {
                std::fill_n(&v_[link], antennas_, ComplexLanes{});
                continue;
            }
            Index antenna = 0;
            for (; antenna + 4 <= antennas_; antenna += 4) mix_antennas<4>(ap, user, antenna);
            for (; antenna < antennas_; ++antenna) mix_antennas<1>(ap, user, antenna);
            gains_[user * users_ + user] += inner(&v_[link], &h_[link], antennas_);
        }
    }

    template <int Count>
    void mix_antennas(Index ap, Index user, Index first) {
        const ComplexLanes* x = &x_[user * users_];
        const ComplexLanes* h = &h_[ap * users_ * antennas_ + first];
        ComplexLanes sums[Count];
        for (Index other = 0; other < users_; ++other, h += antennas_) {
            for (int at = 0; at < Count; ++at) sums[at].add(x[other], h[at]);
        }
        for (int at = 0; at < Count; ++at)
            v_[(ap * users_ + user) * antennas_ + first + at] = sums[at];
    }

    Index aps_;
    Index antennas_;
    Index clusters_;
    Index users_;
    std::vector<std::uint8_t> serves_;
    std::vector<Index> cluster_of_;
    Buffer<ComplexLanes> h_;
    Buffer<ComplexLanes> v_;
    Buffer<ComplexLanes> systems_;  // for each cluster, the lower triangle by rows
    Buffer<ComplexLanes> row_;
    Buffer<ComplexLanes> x_;      // (k, i)
    Buffer<ComplexLanes> gains_;  // likewise
};

}  // namespace cellfree
