// Vectors as wide as the instruction set that this module is compiled for.
//
// Sums run over fixed lanes in a fixed order, so results do not depend on where data lie.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstring>
#include <memory>
#include <new>
#include <numeric>

namespace cellfree {

using Index = std::ptrdiff_t;

#if defined(__GNUC__) && !defined(CELLFREE_SCALAR)
#if defined(__AVX512F__)
constexpr Index vector_bytes = 64;
#elif defined(__AVX2__)
constexpr Index vector_bytes = 32;
#else
constexpr Index vector_bytes = 16;
#endif
template <class T>
struct VectorOf {
    typedef T type __attribute__((vector_size(vector_bytes)));  // NOLINT(modernize-use-using)
};
#else
template <class T>
struct VectorOf {
    using type = T;
};
#endif

template <class T>
using Vector = typename VectorOf<T>::type;
template <class T>
constexpr Index lanes_of = sizeof(Vector<T>) / sizeof(T);  // NOLINT(bugprone-sizeof-expression)
using Doubles = Vector<double>;
constexpr Index lanes = lanes_of<double>;

template <class T>
inline Vector<T> load(const T* from) {
    Vector<T> vector;
    std::memcpy(&vector, from, sizeof vector);
    return vector;
}

template <class T>
inline void store(T* to, Vector<T> vector) {
    std::memcpy(to, &vector, sizeof vector);
}

inline double sum_of(Doubles vector) {
    double parts[lanes];
    store(parts, vector);
    for (Index half = lanes / 2; half > 0; half /= 2) {
        for (Index lane = 0; lane < half; ++lane) parts[lane] += parts[lane + half];
    }
    return parts[0];
}

inline Doubles square_root(Doubles vector) {
    double parts[lanes];
    store(parts, vector);
    for (double& part : parts) part = std::sqrt(part);
    return load(parts);
}

inline double dot(const double* left, const double* right, Index count) {
    Doubles sums{};
    Index at = 0;
    if (count >= 16 * lanes) {  // several sums hide each other's latency
        Doubles chains[4] = {};
        for (; at + 4 * lanes <= count; at += 4 * lanes) {
            for (Index chain = 0; chain < 4; ++chain)
                chains[chain] += load(left + at + chain * lanes) * load(right + at + chain * lanes);
        }
        sums = (chains[0] + chains[1]) + (chains[2] + chains[3]);
    }
    for (; at + lanes <= count; at += lanes) sums += load(left + at) * load(right + at);
    double sum = at > 0 ? sum_of(sums) : 0;
    for (; at < count; ++at) sum += left[at] * right[at];
    return sum;
}

inline void add_multiple(double* to, double factor, const double* from, Index count) {
    Index at = 0;
    for (; at + lanes <= count; at += lanes)
        store(to + at, load(to + at) + factor * load(from + at));
    for (; at < count; ++at) to[at] += factor * from[at];
}

// to = one x other, entry by entry, over whole vectors.
inline void multiply(double* to, const double* one, const double* other, Index count) {
    for (Index at = 0; at < count; at += lanes) store(to + at, load(one + at) * load(other + at));
}

inline double weighted_squares(const double* values, const double* weights, Index count) {
    Doubles sums{};
    Index at = 0;
    for (; at + lanes <= count; at += lanes)
        sums += load(values + at) * load(values + at) * load(weights + at);
    double sum = sum_of(sums);
    for (; at < count; ++at) sum += values[at] * values[at] * weights[at];
    return sum;
}

constexpr Index round_up(Index count, Index step) { return (count + step - 1) / step * step; }

// Aligned memory that is not cleared, and that a stack of networks can use again and again.
template <class T>
class Buffer {
   public:
    void resize(Index size) {
        if (size > capacity_) {
            const std::size_t bytes = static_cast<std::size_t>(size) * sizeof(T);
            std::size_t room = bytes + alignment - std::min(alignof(T), alignof(double));
            block_.reset(::operator new(room));
            void* start = block_.get();
            data_ = static_cast<T*>(std::align(alignment, bytes, start, room));
            capacity_ = size;
        }
        size_ = size;
    }
    void assign(Index size, T value) {
        resize(size);
        std::fill(begin(), end(), value);
    }
    void assign(const T* from, Index size) {
        resize(size);
        std::copy(from, from + size, begin());
    }
    T& operator[](Index at) { return data_[at]; }
    const T& operator[](Index at) const { return data_[at]; }
    T* begin() { return data_; }
    T* end() { return data_ + size_; }
    [[nodiscard]] const T* begin() const { return data_; }
    [[nodiscard]] const T* end() const { return data_ + size_; }
    [[nodiscard]] Index size() const { return size_; }

   private:
    // Aligned by hand, as glibc does not reuse the blocks that it aligns, and a job would grow.
#ifdef __SANITIZE_ADDRESS__
    static constexpr std::size_t alignment = alignof(T);  // slack would hide an overrun
#else
    static constexpr std::size_t alignment = 64;
#endif
    struct Release {
        void operator()(void* block) const { ::operator delete(block); }
    };
    std::unique_ptr<void, Release> block_;
    T* data_ = nullptr;
    Index size_ = 0;
    Index capacity_ = 0;
};

using Values = Buffer<double>;

inline double largest(const Values& values) {
    return *std::max_element(values.begin(), values.end());
}
inline double total(const Values& values) {
    return std::accumulate(values.begin(), values.end(), 0.0);
}
inline double smallest(const Values& values) {
    return *std::min_element(values.begin(), values.end());
}

}  // namespace cellfree
