#include "support/linear_algebra.hpp"

#include <cmath>
#include <numeric>
#include <vector>

#include "support/dispatch.hpp"

namespace fastswarm::detail {

using std::size_t;

Matrix identity(size_t size) {
  Matrix matrix(size, size);
  for (size_t i = 0; i < size; ++i) matrix[i][i] = 1;
  return matrix;
}

Matrix transposed(const Matrix& matrix) {
  Matrix result(matrix.columns(), matrix.rows());
  for (size_t i = 0; i < matrix.rows(); ++i) {
    for (size_t j = 0; j < matrix.columns(); ++j) result[j][i] = matrix[i][j];
  }
  return result;
}

void add_outer_products(Matrix& sum, double keep, const Matrix& rows,
                        std::span<const double> weights, Product::Shape shape) {
  double* const weighted = scratch(weights.size() * rows.stride());
  for (size_t k = 0; k < weights.size(); ++k) {
    const double weight = weights[k], *const row = rows[k];
    for (size_t j = 0; j < rows.stride(); ++j) weighted[k * rows.stride() + j] = weight * row[j];
  }
  kernels().multiply({weighted, 1, rows.stride(), rows[0], weights.size(), keep, sum[0], sum.rows(),
                      sum.stride(), shape});
}

bool cholesky(const Matrix& symmetric, Matrix& factor) {
  const Kernels& vector = kernels();
  double* const column = scratch(symmetric.rows());
  for (size_t i = 0; i < symmetric.rows(); ++i) {
    double* const row = factor[i];
    factor.set_row(i, symmetric[i]);
    for (size_t k = 0; k < i; ++k) column[k] = -factor[k][i];
    vector.combine(factor[0], column, i, row, factor.stride());
    if (!(row[i] > 0)) return false;
    const double scale = 1 / std::sqrt(row[i]);
    std::fill_n(row, i, 0.0);
    for (size_t j = i; j < factor.columns(); ++j) row[j] *= scale;
  }
  return true;
}

void refine_eigenvectors(const Matrix& symmetric, Matrix& axes) {
  const size_t size = axes.rows();
  Matrix images(size, size);  // row i is the matrix times axis i
  for (size_t i = 0; i < size; ++i) {
    kernels().combine(symmetric[0], axes[i], size, images[i], images.stride());
  }
  const auto entry = [&](size_t i, size_t j) {
    return std::inner_product(axes[i], axes[i] + size, images[j], 0.0);
  };
  for (size_t p = 0; p < size; ++p) {
    for (size_t q = p + 1; q < size; ++q) {
      const double cotangent = (entry(q, q) - entry(p, p)) / (2 * entry(p, q));
      if (!(std::abs(cotangent) < 1e12)) continue;
      const double t = std::copysign(1.0, cotangent) /
                       (std::abs(cotangent) + std::sqrt(cotangent * cotangent + 1));
      const double c = 1 / std::sqrt(t * t + 1), s = t * c;
      for (Matrix* matrix : {&axes, &images}) {
        double *const first = (*matrix)[p], *const second = (*matrix)[q];
        for (size_t j = 0; j < size; ++j) {
          const double a = first[j], b = second[j];
          first[j] = c * a - s * b;
          second[j] = s * a + c * b;
        }
      }
    }
  }
}

}  // namespace fastswarm::detail
