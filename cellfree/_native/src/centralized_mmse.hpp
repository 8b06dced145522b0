// Centralized MMSE combiners: the twin of _schemes/centralized_mmse.py.
//
// With the Gram matrix G of a cluster's estimates, user k's combiner is H x, where
// (G + 1 / eta) x = e_k / eta_k. The systems are small, so each lane of a vector holds a block.
//
// At each AP, a user's estimate is a factor times the vector of its stream. Users of one stream
// share the products with that vector, so inside they are in the order of their streams.
#pragma once

#include <cstdint>
#include <vector>

#include "complex_lanes.hpp"
#include "network.hpp"

namespace cellfree {

class CentralizedMmse {
   public:
    // `serves` is (ap, cluster). Streams are numbered from 0, without gaps.
    CentralizedMmse(Index aps, Index antennas, Index clusters, const bool* serves,
                    const std::vector<Index>& cluster_of,
                    const std::vector<std::int64_t>& stream_of)
        : aps_(aps),
          antennas_(antennas),
          clusters_(clusters),
          users_(std::ssize(cluster_of)),
          serves_(serves, serves + aps * clusters),
          aps_of_(clusters) {
        for (Index cluster = 0; cluster < clusters_; ++cluster) {
            for (Index ap = 0; ap < aps_; ++ap) {
                if (serves[ap * clusters + cluster]) aps_of_[cluster].push_back(ap);
            }
        }
        streams_.assign(stream_of.data(), users_);
        for (Index place = 0; place < users_; ++place) {
            cluster_of_.push_back(cluster_of[streams_.user_at(place)]);
            stream_of_.push_back(stream_of[streams_.user_at(place)]);
        }
        vectors_.resize(aps_ * streams_.count() * antennas_);
        for (Buffer<ComplexLanes>* matrix : {&x_, &gains_}) matrix->resize(users_ * users_);
        products_.resize((streams_.count() + columns_at_once) * aps_);
        systems_.resize(clusters_ * triangle(users_));
        weights_.resize(2, aps_);
        factors_.assign_zeros(users_, aps_);
        per_power_.resize(users_);
    }

    [[nodiscard]] Index users() const { return users_; }
    [[nodiscard]] Index links() const { return aps_ * users_; }
    [[nodiscard]] Index vector_values() const { return vectors_.size(); }
    [[nodiscard]] Index combiner_values() const { return links() * antennas_; }

    // The vectors are (block, stream, ap, antenna) and the factors (user, ap). The combiners are
    // (block, user, ap, antenna), and the gains (block, k, i).
    void combine(Index blocks, const Complex* vectors, const double* factors,
                 const double* per_power, Complex* combiners, Complex* gains) {
        for (Index place = 0; place < users_; ++place) {
            const Index user = streams_.user_at(place);
            per_power_[place] = per_power[user];
            std::copy_n(factors + user * aps_, aps_, factors_[place]);
        }
        for (Index first = 0; first < blocks; first += lanes) {
            blocks_ = std::min(lanes, blocks - first);
            take_vectors(vectors + first * vector_values());
            sum_grams();
            for (Index cluster = 0; cluster < clusters_; ++cluster) solve_cluster(cluster);
            write_combiners(combiners + first * combiner_values());
            write_gains(gains + first * gains_.size());
        }
    }

   private:
    static constexpr Index columns_at_once = 4;
    static constexpr Index values_in_cache = 24'000 / Index{sizeof(ComplexLanes)};

    static Index triangle(Index rows) { return rows * (rows + 1) / 2; }

    [[nodiscard]] bool serves(Index ap, Index cluster) const {
        return serves_[ap * clusters_ + cluster] != 0;
    }
    ComplexLanes* row_of(Index cluster, Index row) {
        return &systems_[cluster * triangle(users_) + triangle(row)];
    }
    ComplexLanes* products_of(Index stream) { return &products_[stream * aps_]; }
    ComplexLanes* vector_of(Index ap, Index stream) {
        return &vectors_[(ap * streams_.count() + stream) * antennas_];
    }

    void take_vectors(const Complex* from) {
        for (Index stream = 0; stream < streams_.count(); ++stream) {
            for (Index ap = 0; ap < aps_; ++ap) {
                for (Index antenna = 0; antenna < antennas_; ++antenna)
                    vector_of(ap, stream)[antenna] = gather(from++, vector_values(), blocks_);
            }
        }
    }

    // An AP's products are computed once, and serve all clusters that it belongs to.
    void sum_grams() {
        for (Index stream = 0; stream < streams_.count(); ++stream) {
            for (Index ap = 0; ap < aps_; ++ap) find_products(ap, stream);
            for (Index row = streams_.start(stream); row < streams_.start(stream + 1); ++row) {
                for (Index column = 0; column <= row; column += 2)
                    sum_entries(row, column, std::min(column + 1, row));
            }
        }
    }

    // Of a stream's vector with its own and the earlier ones.
    void find_products(Index ap, Index stream) {
        const Index antennas = antennas_;
        const ComplexLanes* w = vector_of(ap, 0);
        for (Index column = 0; column <= stream; column += columns_at_once) {
            ComplexLanes sums[columns_at_once];
            for (Index antenna = 0; antenna < antennas; ++antenna) {
                for (Index at = 0; at < columns_at_once; ++at)
                    sums[at].add_conjugate(w[std::min(column + at, stream) * antennas + antenna],
                                           w[stream * antennas + antenna]);
            }
            for (Index at = 0; at < columns_at_once; ++at) products_of(column + at)[ap] = sums[at];
        }
    }

    // Two entries of every cluster's Gram matrix, whose sums hide each other's latency.
    void sum_entries(Index row, Index column, Index next) {
        const ComplexLanes* products = products_of(stream_of_[column]);
        const ComplexLanes* next_products = products_of(stream_of_[next]);
        multiply(weights_[0], factors_[row], factors_[column], aps_);
        multiply(weights_[1], factors_[row], factors_[next], aps_);
        for (Index cluster = 0; cluster < clusters_; ++cluster) {
            ComplexLanes sum;
            ComplexLanes next_sum;
            for (const Index ap : aps_of_[cluster]) {
                sum.add(products[ap], weights_[0][ap]);
                next_sum.add(next_products[ap], weights_[1][ap]);
            }
            row_of(cluster, row)[column] = sum;
            row_of(cluster, row)[next] = next_sum;
        }
    }

    // By Cholesky's method. The factor's diagonal holds its reciprocals.
    void solve_cluster(Index cluster) {
        for (Index row = 0; row < users_; ++row) {
            ComplexLanes* factor = row_of(cluster, row);
            for (Index column = 0; column < row; ++column) {
                const ComplexLanes* above = row_of(cluster, column);
                factor[column] =
                    (factor[column] - inner(factor, above, column)) * above[column].real;
            }
            factor[row].real = 1 / square_root(factor[row].real + per_power_[row] -
                                               inner(factor, factor, row).real);
        }
        for (Index user = 0; user < users_; ++user) {
            if (cluster_of_[user] == cluster) solve_user(cluster, user);
        }
    }

    // The sweeps run on conj(x), for which both are products that `ComplexLanes` has.
    void solve_user(Index cluster, Index user) {
        ComplexLanes* x = &x_[user * users_];
        std::fill_n(x, users_, ComplexLanes{});
        x[user].real += per_power_[user];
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
                x[other] * (Doubles{} - (other == user ? 0 : per_power_[other]));
        }
    }

    void write_combiners(Complex* combiners) {
        const Index step = std::max(Index{1}, values_in_cache / (streams_.count() * antennas_));
        for (Index first = 0; first < aps_; first += step) {
            for (Index user = 0; user < users_; ++user) {
                for (Index ap = first; ap < std::min(first + step, aps_); ++ap) {
                    Complex* to = combiners + (streams_.user_at(user) * aps_ + ap) * antennas_;
                    Index antenna = 0;
                    for (; antenna + 4 <= antennas_; antenna += 4) mix<4>(ap, user, antenna, to);
                    for (; antenna < antennas_; ++antenna) mix<1>(ap, user, antenna, to);
                }
            }
        }
    }

    // `Count` antennas of one link's combiner.
    template <int Count>
    void mix(Index ap, Index user, Index first, Complex* combiner) {
        ComplexLanes v[Count];
        if (serves(ap, cluster_of_[user])) {
            const ComplexLanes* x = &x_[user * users_];
            for (Index stream = 0, other = 0; stream < streams_.count(); ++stream) {
                ComplexLanes of_stream;
                for (; other < streams_.start(stream + 1); ++other)
                    of_stream.add(x[other], factors_[other][ap]);
                for (int at = 0; at < Count; ++at)
                    v[at].add(of_stream, vector_of(ap, stream)[first + at]);
            }
            gains_[user * users_ + user].add(
                inner(v, vector_of(ap, stream_of_[user]) + first, Count), factors_[user][ap]);
        }
        for (int at = 0; at < Count; ++at)
            scatter(v[at], combiner + first + at, combiner_values(), blocks_);
    }

    void write_gains(Complex* gains) const {
        for (Index user = 0; user < users_; ++user) {
            Complex* row = gains + streams_.user_at(user) * users_;
            for (Index other = 0; other < users_; ++other)
                scatter(gains_[user * users_ + other], row + streams_.user_at(other), gains_.size(),
                        blocks_);
        }
    }

    Index aps_;
    Index antennas_;
    Index clusters_;
    Index users_;
    Index blocks_ = 0;  // in the lanes now
    std::vector<std::uint8_t> serves_;
    std::vector<std::vector<Index>> aps_of_;  // each cluster
    PilotGroups streams_;
    std::vector<Index> cluster_of_;
    std::vector<Index> stream_of_;
    Matrix factors_;  // (user, ap)
    Matrix weights_;
    Values per_power_;
    Buffer<ComplexLanes> vectors_;  // (ap, stream, antenna), so that an AP's stay in the cache
    Buffer<ComplexLanes> products_;
    Buffer<ComplexLanes> systems_;  // for each cluster, the lower triangle by rows
    Buffer<ComplexLanes> x_;        // (k, i)
    Buffer<ComplexLanes> gains_;    // likewise
};

}  // namespace cellfree
