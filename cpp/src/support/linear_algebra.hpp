// The few dense operations that the search needs, on small matrices. They are written out
// because a BLAS would give different bits on different processors.
#pragma once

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
