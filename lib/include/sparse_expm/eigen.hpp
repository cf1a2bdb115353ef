// Eigen's matrices in and out of sparse_expm. Only this header needs Eigen.
#pragma once

#include <Eigen/SparseCore>
#include <limits>

#include "sparse_expm/expm.hpp"

namespace sparse_expm {

/// Takes any sparse expression, such as `t * h`.
template <class Derived>
CsrMatrix<typename Derived::Scalar> from_eigen(const Eigen::SparseMatrixBase<Derived>& matrix) {
  Eigen::SparseMatrix<typename Derived::Scalar, Eigen::RowMajor, typename Derived::StorageIndex> rows = matrix;
  if (std::max(rows.rows(), rows.cols()) > std::numeric_limits<std::int32_t>::max()) {
    throw InputError("the matrix has more than 2^31 rows or columns");
  }
  rows.makeCompressed();
  return {static_cast<std::int32_t>(rows.rows()),
          static_cast<std::int32_t>(rows.cols()),
          {rows.outerIndexPtr(), rows.outerIndexPtr() + rows.rows() + 1},
          {rows.innerIndexPtr(), rows.innerIndexPtr() + rows.nonZeros()},
          {rows.valuePtr(), rows.valuePtr() + rows.nonZeros()}};
}

template <class Scalar>
Eigen::SparseMatrix<Scalar> to_eigen(const CsrMatrix<Scalar>& matrix) {
  if (matrix.row_start.back() > std::numeric_limits<int>::max()) {
    throw LimitError("the result has more entries than Eigen's default index can count");
  }
  const std::vector<int> row_start(matrix.row_start.begin(), matrix.row_start.end());
  return Eigen::Map<const Eigen::SparseMatrix<Scalar, Eigen::RowMajor>>(
      matrix.rows, matrix.columns, row_start.back(), row_start.data(), matrix.column.data(), matrix.value.data());
}

template <class Derived>
auto expm(const Eigen::SparseMatrixBase<Derived>& h, const Options& options = {}, Report* report = nullptr) {
  return to_eigen(expm(from_eigen(h), options, report));
}

template <class Derived>
auto expm1(const Eigen::SparseMatrixBase<Derived>& h, const Options& options = {}, Report* report = nullptr) {
  return to_eigen(expm1(from_eigen(h), options, report));
}

template <class Derived>
auto phi(int k, const Eigen::SparseMatrixBase<Derived>& h, const Options& options = {}, Report* report = nullptr) {
  return to_eigen(phi(k, from_eigen(h), options, report));
}

template <class Derived, class Block>
auto expm_multiply(const Eigen::SparseMatrixBase<Derived>& h, const Eigen::MatrixBase<Block>& v,
                   const Options& options = {}, Report* report = nullptr) {
  using Scalar = typename Derived::Scalar;
  using Dense = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic>;
  DenseMatrix<Scalar> block{static_cast<std::int32_t>(v.rows()), static_cast<std::int32_t>(v.cols()),
                            std::vector<Scalar>(static_cast<std::size_t>(v.size()))};
  Eigen::Map<Dense>(block.value.data(), v.rows(), v.cols()) = v;
  block = expm_multiply(from_eigen(h), block, options, report);
  return Dense(Eigen::Map<Dense>(block.value.data(), v.rows(), v.cols()));
}

template <class Derived>
auto expm_diagonal(const Eigen::SparseMatrixBase<Derived>& h, const Options& options = {}, Report* report = nullptr) {
  using Column = Eigen::Matrix<typename Derived::Scalar, Eigen::Dynamic, 1>;
  const auto diagonal = expm_diagonal(from_eigen(h), options, report);
  return Column(Eigen::Map<const Column>(diagonal.data(), h.rows()));
}

}  // namespace sparse_expm
