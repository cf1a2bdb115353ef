// The vector code for BlockMatrix, compiled for several instruction sets and chosen at run time.
#include "lib/sparse/blocks.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lib/sparse/block_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace expodyn::sparse::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// A column of a block is one vector, or several narrow ones. For three rows it is four wide: the spare lane reads the
/// next column, and what it writes is overwritten by the next node. Each column has its own sum, to hide latency.
template <Offset block, Index vectors>
HWY_INLINE void multiply_fixed(const BlockMatrix& a, Offset begin, Offset end, std::array<const double*, vectors> x,
                               std::array<double*, vectors> y) {
  constexpr hn::CappedTag<double, block == 3 ? 4 : block> tag;
  constexpr auto width = static_cast<Offset>(hn::MaxLanes(tag));
  constexpr Offset parts = (block + width - 1) / width;
  const Offset* const start = a.row_start.data();
  const Index* const column = a.column.data();
  const double* const value = a.value.data();
  for (Offset node = begin; node < end; ++node) {
    std::array<hn::Vec<decltype(tag)>, vectors * block * parts> sum;
    sum.fill(hn::Zero(tag));
    for (Offset e = start[node], last = start[node + 1]; e < last; ++e) {
      const Offset first = column[e] * block;
      if constexpr (block > 1) __builtin_prefetch(value + e * block * block + 256);
#pragma GCC unroll 16
      for (Offset k = 0; k < block * parts; ++k) {
        const auto entries = hn::LoadU(tag, value + (e * block + k / parts) * block + k % parts * width);
#pragma GCC unroll 2
        for (Offset v = 0; v < vectors; ++v) {
          sum[k * vectors + v] = hn::MulAdd(entries, hn::Set(tag, x[v][first + k / parts]), sum[k * vectors + v]);
        }
      }
    }
#pragma GCC unroll 16
    for (Offset k = 0; k < parts * vectors; ++k) {
      auto total = sum[k];
#pragma GCC unroll 2
      for (Offset c = 1; c < block; ++c) total = hn::Add(total, sum[k + c * parts * vectors]);
      hn::StoreU(total, tag, y[k % vectors] + (node - begin) * block + k / vectors * width);
    }
  }
}

template <Index vectors>
HWY_INLINE void multiply_any(const BlockMatrix& a, Offset begin, Offset end, std::array<const double*, vectors> x,
                             std::array<double*, vectors> y) {
  if (a.block == 1) multiply_fixed<1, vectors>(a, begin, end, x, y);
  if (a.block == 2) multiply_fixed<2, vectors>(a, begin, end, x, y);
  if (a.block == 3) multiply_fixed<3, vectors>(a, begin, end, x, y);
}

void multiply_one(const BlockMatrix& a, Offset begin, Offset end, const double* x, double* y) {
  multiply_any<1>(a, begin, end, {x}, {y});
}

void multiply_two(const BlockMatrix& a, Offset begin, Offset end, const double* x0, const double* x1, double* y0,
                  double* y1) {
  multiply_any<2>(a, begin, end, {x0, x1}, {y0, y1});
}

}  // namespace expodyn::sparse::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace expodyn::sparse {

HWY_EXPORT(multiply_one);
HWY_EXPORT(multiply_two);

void multiply_nodes(const BlockMatrix& a, Offset begin, Offset end, const double* x, double* y) {
  HWY_DYNAMIC_DISPATCH(multiply_one)(a, begin, end, x, y);
}

void multiply_nodes(const BlockMatrix& a, Offset begin, Offset end, const double* x0, const double* x1, double* y0,
                    double* y1) {
  HWY_DYNAMIC_DISPATCH(multiply_two)(a, begin, end, x0, x1, y0, y1);
}

}  // namespace expodyn::sparse
#endif
