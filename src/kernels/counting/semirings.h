// What a sum over states adds up. No weight is ever subtracted, so no digit cancels.
//
// A value is 1 unless initialised. It has + and *, and share(a, b) is a's part of a + b.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace crosscut::counting {

// For weights that are known to stay within the range of a double.
struct Plain {
  double value = 1;

  friend Plain operator+(Plain a, Plain b) { return {a.value + b.value}; }
  friend Plain operator*(Plain a, Plain b) { return {a.value * b.value}; }
  friend double share(Plain a, Plain b) { return a.value / (a.value + b.value); }
  static Plain exp(double power) { return {std::exp(power)}; }
  double log() const { return std::log(value); }
};

// A positive number of any size: mantissa * kBase^exponent, with 1 <= mantissa < kBase.
struct Wide {
  static constexpr double kBase = 0x1p128, kLogBase = 88.722839111672999605;
  double mantissa = 1;
  std::int64_t exponent = 0;

  Wide carried() const { return mantissa < kBase ? *this : Wide{mantissa / kBase, exponent + 1}; }
  double in_units_of(std::int64_t top) const {
    return exponent == top ? mantissa : exponent == top - 1 ? mantissa / kBase : 0;
  }
  friend Wide operator+(Wide a, Wide b) {
    const std::int64_t top = std::max(a.exponent, b.exponent);
    return Wide{a.in_units_of(top) + b.in_units_of(top), top}.carried();
  }
  friend Wide operator*(Wide a, Wide b) {
    return Wide{a.mantissa * b.mantissa, a.exponent + b.exponent}.carried();
  }
  friend double share(Wide a, Wide b) {
    const std::int64_t top = std::max(a.exponent, b.exponent);
    return a.in_units_of(top) / (a.in_units_of(top) + b.in_units_of(top));
  }
  static Wide exp(double power) {
    const double whole = std::floor(power / kLogBase);
    return {std::exp(std::fma(-whole, kLogBase, power)), static_cast<std::int64_t>(whole)};
  }
  double log() const { return std::fma(exponent, kLogBase, std::log(mantissa)); }
};

// A weight, with the mean and the variance of a cost over the states in it. The variance is kept
// about the mean, so that the only difference is that of two means.
struct Moments {
  Wide weight;
  double mean = 0, variance = 0;

  friend Moments operator+(const Moments& a, const Moments& b) {
    const double p = share(a.weight, b.weight), q = share(b.weight, a.weight);
    const double apart = a.mean - b.mean;
    return {a.weight + b.weight, p * a.mean + q * b.mean,
            p * a.variance + q * b.variance + p * q * apart * apart};
  }
  friend Moments operator*(const Moments& a, const Moments& b) {
    return {a.weight * b.weight, a.mean + b.mean, a.variance + b.variance};
  }
  static Moments exp(double power) { return {Wide::exp(power), -power}; }
};

// A count modulo a number below 2^62. Only an edge's 1 may leave the modulus at 0.
struct Residue {
  std::uint64_t value = 1, modulus = 0;

  friend Residue operator+(Residue a, Residue b) {
    const std::uint64_t m = a.modulus | b.modulus, sum = a.value + b.value;
    return {sum < m ? sum : sum - m, m};
  }
  friend Residue operator*(Residue a, Residue b) {
    const std::uint64_t m = a.modulus | b.modulus;
    const auto product = static_cast<unsigned __int128>(a.value) * b.value;
    return {static_cast<std::uint64_t>(product < m || !m ? product : product % m), m};
  }
};

// The least energy, and how many states have it.
template <class Count>
struct Lowest {
  __int128 energy = 0;
  Count count;
  double gap = INFINITY;  // up to the next energy

  friend Lowest operator+(const Lowest& a, const Lowest& b) {
    if (a.energy == b.energy) return {a.energy, a.count + b.count, std::min(a.gap, b.gap)};
    const Lowest &low = a.energy < b.energy ? a : b, &high = a.energy < b.energy ? b : a;
    const __int128 rise = high.energy - low.energy;
    // The conversion from 64 bits is one instruction, and that from 128 a call.
    const double apart = rise >> 63 ? double(rise) : double(static_cast<std::int64_t>(rise));
    return {low.energy, low.count, std::min(low.gap, apart)};
  }
  friend Lowest operator*(const Lowest& a, const Lowest& b) {
    return {a.energy + b.energy, a.count * b.count, std::min(a.gap, b.gap)};
  }
  friend double share(const Lowest& a, const Lowest& b) {
    return a.energy == b.energy ? share(a.count, b.count) : a.energy < b.energy;
  }
};

}  // namespace crosscut::counting
