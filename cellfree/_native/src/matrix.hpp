// Row-major matrices whose rows are padded with zeros to whole vectors, and linear systems.
#pragma once

#include "lanes.hpp"

namespace cellfree {

class Matrix {
   public:
    void assign_zeros(Index rows, Index columns) {
        rows_ = rows;
        stride_ = round_up(columns, lanes);
        values_.assign(rows * stride_, 0.0);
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

// Solve A X = B for a system [A B], whose last `sides` columns end up as X.
//
// There is no pivoting: every A here is diagonally dominant or a scaled positive definite matrix.
// Four pivots are applied in one sweep, which quarters the traffic to a large matrix.
inline void solve_in_place(Matrix& system, Index sides) {
    constexpr Index block = 4;
    const Index size = system.rows();
    for (Index first = 0; first < size; first += block) {
        const Index end = std::min(first + block, size);
        for (Index pivot = first; pivot < end; ++pivot) {
            double* row = system[pivot];
            const double scale = 1 / row[pivot];
            for (Index column = pivot / lanes * lanes; column < system.stride(); column += lanes) {
                store(row + column, load(row + column) * scale);
            }
            for (Index below = pivot + 1; below < end; ++below) eliminate<1>(system, pivot, below);
        }
        for (Index below = end; below < size; ++below) eliminate<block>(system, first, below);
    }
    for (Index pivot = size - 1; pivot > 0; --pivot) {
        const double* solved = system[pivot] + size;
        for (Index row = 0; row < pivot; ++row)
            add_multiple(system[row] + size, -system[row][pivot], solved, sides);
    }
}

}  // namespace cellfree
