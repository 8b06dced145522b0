// Products of a vector with many short rows that follow each other, such as the APs' gains.
// Several rows go at once, as one alone would spend its time on the loop and the last sum.
#pragma once

#include "lanes.hpp"

namespace cellfree {

constexpr int rows_in_a_sweep = 8;

// to[row] = that row . vector
template <int Rows = rows_in_a_sweep>
inline void dot_rows(double* to, const double* rows, Index count, Index length,
                     const double* vector) {
    for (; count >= Rows; count -= Rows, rows += Rows * length, to += Rows) {
        Doubles sums[Rows] = {};
        Index at = 0;
        for (; at + lanes <= length; at += lanes) {
            for (int row = 0; row < Rows; ++row)
                sums[row] += load(rows + row * length + at) * load(vector + at);
        }
        double totals[Rows] = {};
        for (int row = 0; at > 0 && row < Rows; ++row) totals[row] = sum_of(sums[row]);
        for (; at < length; ++at) {
            for (int row = 0; row < Rows; ++row)
                totals[row] += rows[row * length + at] * vector[at];
        }
        std::copy_n(totals, Rows, to);
    }
    if constexpr (Rows > 1) dot_rows<1>(to, rows, count, length, vector);
}

// to += the sum of factors[row] x that row
template <int Rows = rows_in_a_sweep>
inline void mix_rows(double* to, const double* rows, Index count, Index length,
                     const double* factors) {
    for (; count >= Rows; count -= Rows, rows += Rows * length, factors += Rows) {
        double factor[Rows];
        std::copy_n(factors, Rows, factor);
        Index at = 0;
        for (; at + lanes <= length; at += lanes) {
            Doubles sum = load(to + at);
            for (int row = 0; row < Rows; ++row)
                sum += factor[row] * load(rows + row * length + at);
            store(to + at, sum);
        }
        for (; at < length; ++at) {
            double sum = to[at];
            for (int row = 0; row < Rows; ++row) sum += factor[row] * rows[row * length + at];
            to[at] = sum;
        }
    }
    if constexpr (Rows > 1) mix_rows<1>(to, rows, count, length, factors);
}

}  // namespace cellfree
