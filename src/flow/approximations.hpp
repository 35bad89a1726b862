// The constants of the vector functions. Polynomials run from the highest power down, and are
// Chebyshev interpolants.
#pragma once

#include <array>

namespace omegamap {

template <class Real>
struct Approximations;

/// Within 1e-15.
template <>
struct Approximations<double> {
    /// A sum with this is rounded to a whole number, which its low bits then hold.
    static constexpr double shifter = 0x1.8p52;
    /// With this they hold the exponent's bits of that power of 2.
    static constexpr double exponent_shifter = shifter + 1023;
    /// Here those are the bits of 0, and of infinity.
    static constexpr double least_logarithm = -709, largest_logarithm = 709.75;
    static constexpr double largest_angle = 1e6;
    /// All parts but the last are short, so that their products are exact up to those limits.
    static constexpr std::array parts_of_ln2{0x1.62e42feep-1, 0x1.a39ef35793c76p-33};
    static constexpr std::array parts_of_pi{0x1.921fb54400000p+1, 0x1.0b4611a600000p-33,
                                            0x1.3198a2e037073p-68};
    /// On |r| <= ln(2) / 2.
    static constexpr std::array exp{2.7626357241447223e-07,
                                    2.764018079620985e-06,
                                    2.4801504346997686e-05,
                                    0.00019841170270440067,
                                    0.0013888888932488599,
                                    0.008333333385667782,
                                    0.04166666666657314,
                                    0.16666666666554406,
                                    0.5000000000000006,
                                    1.0000000000000067,
                                    1.0};
    /// (sin(r) / r - 1) / r^2 in r^2, on |r| <= pi / 2.
    static constexpr std::array sine{2.731344277439919e-15,  -7.643962232442654e-13,
                                     1.6058977059718268e-10, -2.5052107613095433e-08,
                                     2.7557319219132584e-06, -0.0001984126984125486,
                                     0.008333333333333316,   -0.16666666666666666};
};

/// Within 4e-7.
template <>
struct Approximations<float> {
    static constexpr float shifter = 0x1.8p23F;
    static constexpr float exponent_shifter = shifter + 127;
    static constexpr float least_logarithm = -88, largest_logarithm = 88.75;
    static constexpr float largest_angle = 1e3;
    static constexpr std::array parts_of_ln2{0x1.62e4p-1F, 0x1.7f7d1cp-20F};
    static constexpr std::array parts_of_pi{0x1.922p+1F, -0x1.2aeef4p-17F};
    static constexpr std::array exp{8.363173074e-03F, 4.187564445e-02F, 1.666657703e-01F,
                                    4.999937214e-01F, 1.000000000e+00F, 1.000000000e+00F};
    static constexpr std::array sine{2.634756392e-06F, -1.982273949e-04F, 8.333242135e-03F,
                                     -1.666666596e-01F};
};

}  // namespace omegamap
