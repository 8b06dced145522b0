// Row-major matrices whose rows are padded with zeros to whole vectors, their products, and
// linear systems. They are too small for a call to BLAS to pay, and BLAS may sum in any order.
#pragma once

#include "lanes.hpp"

namespace cellfree {

class Matrix {
   public:
    void assign_zeros(Index rows, Index columns) {
        resize(rows, columns);
        values_.assign(values_.size(), 0.0);
    }
    // The entries are left as they are, the padding too.
    void resize(Index rows, Index columns) {
        rows_ = rows;
        stride_ = round_up(columns, lanes);
        values_.resize(rows * stride_);
    }
    void assign(const Matrix& other) {
        resize(other.rows_, other.stride_);
        values_.assign(other.values_.begin(), values_.size());
    }
    double* operator[](Index row) { return values_.begin() + row * stride_; }
    const double* operator[](Index row) const { return values_.begin() + row * stride_; }
    [[nodiscard]] Index rows() const { return rows_; }
    [[nodiscard]] Index stride() const { return stride_; }

   private:
    Values values_;
    Index rows_ = 0;
    Index stride_ = 0;
};

// Subtract multiples of `Count` pivot rows, from `first` on, from one row below them.
template <int Count>
inline void eliminate(Matrix& system, Index first, Index row) {
    double* target = system[row];
    const double* pivots[Count];
    double factors[Count];
    for (int at = 0; at < Count; ++at) {
        pivots[at] = system[first + at];
        factors[at] = target[first + at];
        for (int before = 0; before < at; ++before)
            factors[at] -= factors[before] * pivots[before][first + at];
    }
    for (Index column = (first + Count) / lanes * lanes; column < system.stride();
         column += lanes) {
        Doubles values = load(target + column);
        for (int at = 0; at < Count; ++at) values -= factors[at] * load(pivots[at] + column);
        store(target + column, values);
    }
}

// Gauss's elimination, which leaves U with a unit diagonal, and the pivots if they are wanted.
//
// There is no pivoting: every A here is diagonally dominant or a scaled positive definite matrix.
// Four pivots are applied in one sweep, which quarters the traffic to a large matrix.
// The result tells whether all pivots were positive: for a symmetric A, that it is definite.
inline bool triangulate(Matrix& system, double* pivots = nullptr) {
    constexpr Index block = 4;
    const Index size = system.rows();
    bool is_definite = true;
    for (Index first = 0; first < size; first += block) {
        const Index end = std::min(first + block, size);
        for (Index pivot = first; pivot < end; ++pivot) {
            double* row = system[pivot];
            if (pivots != nullptr) pivots[pivot] = row[pivot];
            const double scale = 1 / row[pivot];
            is_definite = is_definite && scale > 0;
            for (Index column = pivot / lanes * lanes; column < system.stride(); column += lanes) {
                store(row + column, load(row + column) * scale);
            }
            for (Index below = pivot + 1; below < end; ++below) eliminate<1>(system, pivot, below);
        }
        for (Index below = end; below < size; ++below) eliminate<block>(system, first, below);
    }
    return is_definite;
}

// Solve A X = B for a system [A B], whose last `sides` columns end up as X.
inline bool solve_in_place(Matrix& system, Index sides, double* pivots = nullptr) {
    const Index size = system.rows();
    const bool is_definite = triangulate(system, pivots);
    for (Index pivot = size - 1; pivot > 0; --pivot) {
        const double* solved = system[pivot] + size;
        for (Index row = 0; row < pivot; ++row)
            add_multiple(system[row] + size, -system[row][pivot], solved, sides);
    }
    return is_definite;
}

// A matrix as the left factor of a product, which reads it entry by entry.
struct Entries {
    const double* first;
    Index row_step;
    Index column_step;
};
inline Entries as_is(const Matrix& matrix) { return {matrix[0], matrix.stride(), 1}; }
inline Entries transposed(const Matrix& matrix) { return {matrix[0], 1, matrix.stride()}; }

template <int Rows, int Width>
inline void add_block(Matrix& sums, Index row, Index column, Entries left, const double* right,
                      Index count) {
    Doubles block[Rows][Width] = {};
    const double* factors = left.first + row * left.row_step;
    for (Index at = 0; at < count; ++at, factors += left.column_step, right += sums.stride()) {
#pragma GCC unroll 8
        for (int one = 0; one < Rows; ++one) {
#pragma GCC unroll 8
            for (int part = 0; part < Width; ++part)
                block[one][part] +=
                    factors[one * left.row_step] * load(right + column + part * lanes);
        }
    }
#pragma GCC unroll 8
    for (int one = 0; one < Rows; ++one) {
#pragma GCC unroll 8
        for (int part = 0; part < Width; ++part) {
            double* to = sums[row + one] + column + part * lanes;
            store(to, load(to) + block[one][part]);
        }
    }
}

template <int Rows>
inline void add_rows(Matrix& sums, Index row, Entries left, const double* right, Index count) {
    Index column = 0;
    for (; column + 3 * lanes <= sums.stride(); column += 3 * lanes)
        add_block<Rows, 3>(sums, row, column, left, right, count);
    if (column + 2 * lanes == sums.stride())
        add_block<Rows, 2>(sums, row, column, left, right, count);
    if (column + lanes == sums.stride()) add_block<Rows, 1>(sums, row, column, left, right, count);
}

// sums += left x right, over the `count` rows that start at `right` and are as wide as the sums.
inline void add_product(Matrix& sums, Entries left, const double* right, Index count) {
    constexpr Index step = 64;  // these rows of the right factor stay in the cache
    constexpr int rows = lanes == 8 ? 8 : 4;
    for (Index first = 0; first < count; first += step) {
        const Entries part{left.first + first * left.column_step, left.row_step, left.column_step};
        const double* from = right + first * sums.stride();
        const Index length = std::min(step, count - first);
        Index row = 0;
        for (; row + rows <= sums.rows(); row += rows)
            add_rows<rows>(sums, row, part, from, length);
        for (; row + 2 <= sums.rows(); row += 2) add_rows<2>(sums, row, part, from, length);
        if (row < sums.rows()) add_rows<1>(sums, row, part, from, length);
    }
}

}  // namespace cellfree
