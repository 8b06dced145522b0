// The moments of one AP's MMSE combiners: the twin of _schemes/mmse_integral.py, in its symbols.
#pragma once

#include <cmath>

#include "matrix.hpp"

namespace cellfree {

class MmseIntegral {
   public:
    MmseIntegral(Index streams, Index antennas, const double* nodes, Index count)
        : streams_(streams),
          antennas_(antennas),
          counts_(std::min(streams, antennas)),
          nodes_(count) {
        x_.assign(nodes, count);
        for (Values* values : {&log_gamma_, &kernel_, &density_, &weighted_}) values->resize(count);
        for (Index node = 0; node < count; ++node)
            log_gamma_[node] = static_cast<double>(antennas) * std::log(nodes[node]) - nodes[node];
        q_.assign_zeros(streams, count);
        single_.resize(streams);
    }

    // `by_stream` is (t, s), and the others are (t,).
    void moments(const double* a, double* gain, double* by_stream, double* by_noise) {
        find_constants(a, find_kernel(a));
        const double* x = x_.begin();
        double* density = density_.begin();
        double* weighted = weighted_.begin();
        for (Index t = 0; t < streams_; ++t) {
            const double* q = q_[t];
            density_.assign(nodes_, single_[t]);
            for (Index s = 0; s < streams_; ++s)
                add_multiple(density, pair_[t][s] * a[s], q_[s], nodes_);
            const double error = dot(density, kernel_.begin(), nodes_);
            for (Index node = 0; node < nodes_; ++node) density[node] *= kernel_[node];
            const double mass = error + a[t] * dot(density, x, nodes_);
            gain[t] = dot(density, x, nodes_) / mass;

            const bool is_strong = error / mass < 0.5;
            for (Index node = 0; node < nodes_; ++node)
                weighted[node] = is_strong ? q[node] : q[node] * x[node] * x[node];
            const double mean = is_strong ? error / mass : gain[t];
            const double variance = (dot(density, weighted, nodes_) / mass - mean * mean) /
                                    (is_strong ? a[t] * a[t] : 1);

            for (Index node = 0; node < nodes_; ++node) weighted[node] = q[node] * x[node];
            by_noise[t] = single_[t] * dot(weighted, kernel_.begin(), nodes_) / mass;
            for (Index node = 0; node < nodes_; ++node) weighted[node] *= kernel_[node];
            for (Index s = 0; s < streams_; ++s)
                by_stream[t * streams_ + s] = pair_[t][s] * dot(weighted, q_[s], nodes_) / mass;
            by_stream[t * streams_ + t] = std::max(variance, 0.0);
        }
    }

   private:
    // Return its mode.
    double find_kernel(const double* a) {
        // So many factors of q cannot underflow, and one logarithm serves them all.
        constexpr Index factors = 10;
        kernel_.assign(log_gamma_.begin(), nodes_);
        for (Index first = 0; first < streams_; first += factors) {
            weighted_.assign(nodes_, 1.0);
            for (Index s = first; s < std::min(first + factors, streams_); ++s) {
                double* q = q_[s];
                for (Index node = 0; node < nodes_; ++node) q[node] = 1 / (1 + a[s] * x_[node]);
                for (Index node = 0; node < nodes_; ++node) weighted_[node] *= q[node];
            }
            for (Index node = 0; node < nodes_; ++node) kernel_[node] += std::log(weighted_[node]);
        }
        const Index peak = std::max_element(kernel_.begin(), kernel_.end()) - kernel_.begin();
        const double top = kernel_[peak];
        for (double& value : kernel_) value = value - top > -200 ? std::exp(value - top) : 0;
        return x_[peak];
    }

    void find_constants(const double* a, double mode) {
        rest_.assign_zeros(streams_ + 1, counts_ + 1);
        fill_poisson(rest_[streams_], mode);
        for (Index s = streams_ - 1; s >= 0; --s) {
            const double off = 1 / (1 + a[s] * mode);
            for (Index j = 0; j < counts_; ++j)
                rest_[s][j] = off * (rest_[s + 1][j] + a[s] * mode * rest_[s + 1][j + 1]);
        }
        first_.assign_zeros(streams_ + 1, counts_);
        first_[0][0] = 1;
        pair_.assign_zeros(streams_, streams_);
        for (Index s = 0; s < streams_; ++s) {
            const double off = 1 / (1 + a[s] * mode);
            single_[s] = dot(first_[0], rest_[s + 1], counts_) * off;
            for (Index t = 0; t < s; ++t) {
                pair_[t][s] = pair_[s][t] =
                    dot(first_[t + 1], rest_[s + 1], counts_) * off / (1 + a[t] * mode);
            }
            std::copy(first_[0], first_[0] + counts_, first_[s + 1]);
            for (Index known = 0; known <= s; ++known) {
                double* row = first_[known];
                for (Index j = counts_ - 1; j >= 0; --j)
                    row[j] = off * (row[j] + (j > 0 ? a[s] * mode * row[j - 1] : 0));
            }
        }
    }

    // The probabilities of L - 1 - j, over the largest of them.
    void fill_poisson(double* values, double mean) const {
        values[0] = 0;
        for (Index j = 1; j < counts_; ++j)
            values[j] = values[j - 1] + std::log(static_cast<double>(antennas_ - j) / mean);
        const double top = *std::max_element(values, values + counts_);
        for (Index j = 0; j < counts_; ++j) values[j] = std::exp(values[j] - top);
    }

    Index streams_;
    Index antennas_;
    Index counts_;
    Index nodes_;
    Values x_;
    Values log_gamma_;
    Values kernel_;
    Values density_;
    Values weighted_;
    Values single_;
    Matrix q_;
    Matrix pair_;
    Matrix rest_;
    Matrix first_;
};

}  // namespace cellfree
