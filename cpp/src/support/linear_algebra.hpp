// The few dense operations that the search needs, on small matrices. They are written out
// because a BLAS would give different bits on different processors.
#pragma once

#include <cmath>
#include <span>

#include "support/matrix.hpp"

namespace fastswarm::detail {

/// Of two padded rows. Eight sums do not wait for each other.
inline double dot_rows(const double* a, const double* b, std::size_t stride) {
  double sums[row_lanes] = {};
  for (std::size_t j = 0; j < stride; j += row_lanes) {
    for (std::size_t k = 0; k < row_lanes; ++k) sums[k] += a[j + k] * b[j + k];
  }
  return ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
}

/// Of two lists of any length. Four sums do not wait for each other.
inline double dot(const Numbers& a, const Numbers& b) {
  double sums[4] = {};
  std::size_t j = 0;
  for (; j + 4 <= a.size(); j += 4) {
    for (std::size_t k = 0; k < 4; ++k) sums[k] += a[j + k] * b[j + k];
  }
  for (; j < a.size(); ++j) sums[0] += a[j] * b[j];
  return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

/// a += factor * b.
inline void add_scaled(Numbers& a, double factor, const Numbers& b) {
  for (std::size_t j = 0; j < a.size(); ++j) a[j] += factor * b[j];
}

inline double largest_size(const Numbers& values) {
  double most = 0;
  for (const double value : values) most = std::max(most, std::abs(value));
  return most;
}

Matrix identity(std::size_t size);
Matrix transposed(const Matrix& matrix);

/// sum = keep * sum + the sum over k of weights[k] * row k * (row k)^T.
void add_outer_products(Matrix& sum, double keep, const Matrix& rows,
                        std::span<const double> weights, Product::Shape shape = Product::full);

/// Finds the upper triangular `factor` with factor^T factor = symmetric, if there is one. It
/// reads only the upper triangle.
bool cholesky(const Matrix& symmetric, Matrix& factor);

/// Turns the orthonormal rows of `axes` towards the eigenvectors, by one sweep of Jacobi
/// rotations. One is enough to track a matrix that changes slowly.
void refine_eigenvectors(const Matrix& symmetric, Matrix& axes);

}  // namespace fastswarm::detail
