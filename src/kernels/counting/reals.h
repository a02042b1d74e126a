// The numbers in a Pfaffian: the processor's floats, and fixed point with any number of bits.
//
// In all, the error of an operation is at most roundoff * (|result| + kDust).
#pragma once

#include <bit>
#include <boost/multiprecision/cpp_int.hpp>
#include <cmath>
#include <concepts>
#include <limits>
#include <utility>

namespace crosscut::counting {

constexpr int kDustBits = 24;  // so many that dust adds little to an error
constexpr double kDust = 1.0 / (1 << kDustBits);

auto shifted(std::floating_point auto x, std::int64_t bits) {
  constexpr std::int64_t kRange = 2200;  // from the least double to beyond the largest
  return std::ldexp(x, static_cast<int>(std::clamp(bits, -kRange, kRange)));
}

// log2 |x| at the powers of two, and linear between them. It orders numbers beyond doubles' range.
inline double level(double x) {
  return x == 0 ? -INFINITY : std::bit_cast<std::int64_t>(std::abs(x)) * 0x1p-52 - 1023;
}

class Fixed {
 public:
  // The bits after the point, in this thread, while the object lives.
  struct Precision {
    explicit Precision(int bits) : before(std::exchange(bits_, bits)) {}
    ~Precision() { bits_ = before; }
    const int before;
  };
  static int bits() { return bits_; }

  Fixed() = default;
  Fixed(double x) {
    int exponent = 0;
    units_ = static_cast<std::int64_t>(std::frexp(x, &exponent) * 0x1p53);
    shift(std::int64_t{bits_} + exponent - 53);
  }
  explicit operator double() const {
    const auto [head, exponent] = leading();
    return counting::shifted(head, exponent);
  }

  Fixed& operator+=(const Fixed& other) { return units_ += other.units_, *this; }
  Fixed& operator-=(const Fixed& other) { return units_ -= other.units_, *this; }
  friend Fixed operator+(Fixed a, const Fixed& b) { return a += b, a; }
  friend Fixed operator-(Fixed a, const Fixed& b) { return a -= b, a; }
  friend Fixed operator-(Fixed a) { return a.units_.backend().negate(), a; }
  friend Fixed operator*(const Fixed& a, const Fixed& b) {
    Fixed product;
    multiply(product.units_, a.units_, b.units_);
    return shifted(std::move(product), -bits_);
  }
  friend Fixed inverse(const Fixed& x) {
    Fixed quotient;
    quotient.units_ = (Integer(1) << 2 * bits_) / x.units_;
    return quotient;
  }
  friend Fixed shifted(Fixed x, std::int64_t bits) { return x.shift(bits), x; }
  friend double level(const Fixed& x) {
    const auto [head, exponent] = x.leading();
    return counting::level(head) + exponent;
  }

  // row += a * u + b * v, the innermost loop
  friend void add_rows(Fixed* row, int count, const Fixed& a, const Fixed* u, const Fixed& b,
                       const Fixed* v) {
    thread_local Fixed first, second;  // they keep their memory
    for (int c = 0; c < count; ++c) {
      multiply(first.units_, a.units_, u[c].units_);
      multiply(second.units_, b.units_, v[c].units_);
      (first += second).shift(-bits_);
      row[c] += first;
    }
  }

 private:
  static constexpr int kInlineBits = 256;  // longer numbers go on the heap
  using Integer = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<kInlineBits>,
                                                boost::multiprecision::et_off>;

  // Rounds towards zero.
  void shift(std::int64_t bits) {
    const bool negative = units_.sign() < 0;
    if (negative) units_.backend().negate();
    bits < 0 ? units_ >>= -bits : units_ <<= bits;
    if (negative) units_.backend().negate();
  }

  // A double and a binary exponent, from the two highest limbs.
  std::pair<double, int> leading() const {
    const auto* limbs = units_.backend().limbs();
    static_assert(sizeof(*limbs) == 8);
    const int top = static_cast<int>(units_.backend().size()) - 1;
    const double head = limbs[top] + (top ? limbs[top - 1] * 0x1p-64 : 0);
    return {units_.sign() * head, 64 * top - bits_};
  }

  static inline thread_local int bits_ = 0;
  Integer units_;
};

auto inverse(std::floating_point auto x) { return 1 / x; }

template <std::floating_point Real>
void add_rows(Real* __restrict row, int count, Real a, const Real* u, Real b, const Real* v) {
  for (int c = 0; c < count; ++c) row[c] += a * u[c] + b * v[c];
}

// The roundoff is 2^-precision.
template <class Real>
int precision() {
  return std::floating_point<Real> ? std::numeric_limits<Real>::digits : Fixed::bits() - kDustBits;
}

}  // namespace crosscut::counting
