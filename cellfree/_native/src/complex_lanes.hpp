// Complex numbers from several fading blocks, one in each lane of a vector.
#pragma once

#include <complex>

#include "lanes.hpp"

namespace cellfree {

using Complex = std::complex<double>;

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
    void add(const ComplexLanes& one, double factor) {
        real += one.real * factor;
        imag += one.imag * factor;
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

inline ComplexLanes gather(const Complex* from, Index step, Index count) {
    double real[lanes] = {};
    double imag[lanes] = {};
    for (Index lane = 0; lane < lanes; ++lane) {  // spare lanes repeat the last block
        real[lane] = from[std::min(lane, count - 1) * step].real();
        imag[lane] = from[std::min(lane, count - 1) * step].imag();
    }
    return {load(real), load(imag)};
}

inline void scatter(const ComplexLanes& values, Complex* to, Index step, Index count) {
    double real[lanes];
    double imag[lanes];
    store(real, values.real);
    store(imag, values.imag);
    for (Index lane = 0; lane < count; ++lane) to[lane * step] = {real[lane], imag[lane]};
}

// sum_n one[n] conj(other[n]), in two chains that hide each other's latency.
inline ComplexLanes inner(const ComplexLanes* one, const ComplexLanes* other, Index count) {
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

}  // namespace cellfree
