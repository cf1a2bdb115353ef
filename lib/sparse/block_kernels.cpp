// The vector code for BlockMatrix, compiled for several instruction sets and chosen at run time.
#include "lib/sparse/blocks.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lib/sparse/block_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace expodyn::sparse::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// A row of a block is one vector, or single numbers where the vectors are too narrow. Three entries fill four lanes:
/// the spare one reads the next row, and is multiplied by zero. So a block costs a load for each row and each x.
template <Offset block, Index vectors>
HWY_INLINE void multiply_fixed(const BlockMatrix& a, Offset begin, Offset end, std::array<const double*, vectors> x,
                               std::array<double*, vectors> y) {
  constexpr std::size_t wanted = block == 3 ? 4 : block;
  constexpr hn::CappedTag<double, hn::MaxLanes(hn::ScalableTag<double>()) >= wanted ? wanted : 1> tag;
  constexpr auto width = static_cast<Offset>(hn::MaxLanes(tag));
  const auto load_x = [&](const double* from) HWY_ATTR {
    return width > block ? hn::MaskedLoad(hn::FirstN(tag, block), tag, from) : hn::LoadU(tag, from);
  };
  const Offset* const start = a.row_start.data();
  const Index* const column = a.column.data();
  const double* const value = a.value.data();
  for (Offset node = begin; node < end; ++node) {
    std::array<hn::Vec<decltype(tag)>, vectors * block> sum;
    // With fill(), GCC stores every sum to the stack at each block.
#pragma GCC unroll 6
    for (Offset k = 0; k < block * vectors; ++k) sum[k] = hn::Zero(tag);
    // A node's columns fill up to one cache line in a plane, and two in a solid.
    if constexpr (block > 1) __builtin_prefetch(column + start[node] + 256);
    if constexpr (block > 2) __builtin_prefetch(column + start[node] + 272);
    for (Offset e = start[node], last = start[node + 1]; e < last; ++e) {
      const Offset first = column[e] * block;
      if constexpr (block > 1) __builtin_prefetch(value + e * block * block + 512);
      // The nodes to come read on from here, in more places at once than the processor follows by itself.
      if constexpr (block > 2) __builtin_prefetch((e % 2 == 0 ? x.front() : x.back()) + first + 48);
#pragma GCC unroll 3
      for (Offset c = 0; c < block; c += width) {
#pragma GCC unroll 6
        for (Offset k = 0; k < block * vectors; ++k) {
          const auto entries = hn::LoadU(tag, value + (e * block + k / vectors) * block + c);
          sum[k] = hn::MulAdd(entries, load_x(x[k % vectors] + first + c), sum[k]);
        }
      }
    }
#pragma GCC unroll 6
    for (Offset k = 0; k < block * vectors; ++k) {
      y[k % vectors][(node - begin) * block + k / vectors] = hn::GetLane(hn::SumOfLanes(tag, sum[k]));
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
