// Numbers of any size with a bound on their error, for products of pivots and sums of Pfaffians.
#pragma once

#include "counting/reals.h"

namespace crosscut::counting {

// mantissa * 2^exponent. The mantissa's magnitude is about 1 to 2, unless it is 0 or not finite.
template <class Real>
struct Scaled {
  static constexpr std::int64_t kOfZero = -(std::int64_t{1} << 60);  // below all other exponents

  Scaled(const Real& value, std::int64_t power = 0) {
    const double top = std::floor(level(value));
    const std::int64_t shift = std::isinf(top) ? 0 : static_cast<std::int64_t>(top);
    mantissa = shifted(value, -shift);
    exponent = std::isinf(top) ? kOfZero : power + shift;
  }
  Real in_units_of(std::int64_t power) const { return shifted(mantissa, exponent - power); }
  Scaled<double> magnitude() const { return {std::abs(static_cast<double>(mantissa)), exponent}; }

  friend Scaled operator*(const Scaled& a, const Scaled& b) {
    return {a.mantissa * b.mantissa, a.exponent + b.exponent};
  }
  friend Scaled operator+(const Scaled& a, const Scaled& b) {
    const std::int64_t top = std::max(a.exponent, b.exponent);
    return {a.in_units_of(top) + b.in_units_of(top), top};
  }

  Real mantissa;
  std::int64_t exponent;
};

// The true number is within `radius` of `middle`.
template <class Real>
struct Ball {
  Scaled<Real> middle;
  Scaled<double> radius{0};

  friend Ball operator*(const Ball& a, const Ball& b) {
    const Scaled<double> x = a.middle.magnitude(), y = b.middle.magnitude();
    return rounded(a.middle * b.middle, x * b.radius + a.radius * (y + b.radius), x * y);
  }
  friend Ball operator+(const Ball& a, const Ball& b) {
    return rounded(a.middle + b.middle, a.radius + b.radius,
                   a.middle.magnitude() + b.middle.magnitude());
  }

 private:
  // Adds two roundoffs of `size` for the middle, and allows for the rounding of the radius itself.
  static Ball rounded(Scaled<Real> middle, Scaled<double> radius, Scaled<double> size) {
    size.exponent += 1 - precision<Real>();
    radius = radius + size;
    radius.mantissa *= 1 + 0x1p-48;
    return {std::move(middle), radius};
  }
};

}  // namespace crosscut::counting
