// Plain dense arithmetic in high precision: the twin that the tuned code is tested against.
#pragma once

#include <algorithm>
#include <random>

#include "lib/sparse/csr.hpp"

namespace expodyn::test {

template <class Real>
struct Dense {
  Index n = 0;
  std::vector<Real> value;

  explicit Dense(Index size, Real diagonal = 0) : n(size), value(Offset{size} * size) {
    for (Index i = 0; i < n; ++i) (*this)(i, i) = diagonal;
  }
  explicit Dense(const Csr& a) : Dense(a.rows) {
    sparse::for_entries(a, [&](Index i, Index j, double entry) { (*this)(i, j) += entry; });
  }
  Real& operator()(Index i, Index j) { return value[Offset{i} * n + j]; }
  Real operator()(Index i, Index j) const { return value[Offset{i} * n + j]; }

  Dense operator*(const Dense& other) const {
    Dense product(n);
    for (Index i = 0; i < n; ++i) {
      for (Index k = 0; k < n; ++k) {
        const Real factor = (*this)(i, k);
        for (Index j = 0; j < n && factor != 0; ++j) product(i, j) += factor * other(k, j);
      }
    }
    return product;
  }
  Dense& add(const Dense& other, Real factor) {
    for (std::size_t e = 0; e < value.size(); ++e) value[e] += factor * other.value[e];
    return *this;
  }
  [[nodiscard]] long double norm() const {
    long double sum = 0;
    for (const Real entry : value) sum += static_cast<long double>(entry * entry);
    return std::sqrt(sum);
  }
};

using Extended = Dense<long double>;
#ifdef __SIZEOF_FLOAT128__
using Quadruple = Dense<__float128>;
#else
using Quadruple = Extended;
#endif

/// Plain scaling and squaring, with enough digits to spare that nothing cleverer is needed.
template <class Matrix>
Matrix reference_exponential(const Csr& h) {
  double largest = 0;
  for (Index i = 0; i < h.rows; ++i) {
    double sum = 0;
    sparse::for_row(h, i, [&](Index, double entry) { sum += std::abs(entry); });
    largest = std::max(largest, sum);
  }
  const int squarings = largest > 1 ? std::ilogb(largest) + 1 : 0;
  const Matrix scaled(sparse::scaled(h, std::ldexp(1.0, -squarings)));
  Matrix sum(h.rows, 1);
  for (int k = 32; k > 0; --k)
    sum = Matrix(h.rows, 1).add(scaled * sum, typename decltype(sum.value)::value_type(1) / k);
  for (int k = 0; k < squarings; ++k) sum = sum * sum;
  return sum;
}

template <class Matrix>
double relative_error(const Csr& found, const Matrix& exact) {
  return static_cast<double>(Matrix(found).add(exact, -1).norm() / exact.norm());
}

inline Csr matrix(const std::vector<Vector>& rows) {
  sparse::Entries entries;
  for (Index i = 0; i < count(rows); ++i) {
    for (Index j = 0; j < count(rows[i]); ++j) entries.push_back({i, j, rows[i][j]});
  }
  return sparse::from_entries(count(rows), count(rows[0]), entries);
}

/// A few entries a row within `reach` of the diagonal, uniform in ±size.
inline Csr random_band(Index n, Index reach, double size, unsigned seed) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> value(-size, size);
  sparse::Entries entries;
  for (Index k = 0; k < 4 * n; ++k) {
    entries.push_back(
        {k / 4, std::clamp(k / 4 + static_cast<Index>(random() % (2 * reach + 1)) - reach, 0, n - 1), value(random)});
  }
  return sparse::from_entries(n, n, entries);
}

inline Csr tridiagonal(Index n, double below, double middle, double above) {
  sparse::Entries entries;
  for (Index i = 0; i < n; ++i) {
    entries.push_back({i, i, middle});
    if (i > 0) entries.insert(entries.end(), {{i, i - 1, below}, {i - 1, i, above}});
  }
  return sparse::from_entries(n, n, entries);
}

inline Vector random_vector(Offset size, unsigned seed) {
  std::mt19937 random(seed);
  Vector x(size);
  for (double& value : x) value = std::uniform_real_distribution<double>(-1, 1)(random);
  return x;
}

inline double distance(Vector a, const Vector& b) {
  if (a.size() != b.size()) return HUGE_VAL;
  sparse::add_scaled(a, -1, b);
  return sparse::max_norm(a);
}

}  // namespace expodyn::test
