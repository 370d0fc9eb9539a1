// The few dense operations that the search needs, on small matrices. They are written out
// because a BLAS would give different bits on different processors.
#pragma once

#include <span>

#include "support/matrix.hpp"

namespace fastswarm::detail {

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
