#include "lib/sparse/kernels.hpp"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "lib/sparse/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "lib/sparse/tile_registers.hpp"

HWY_BEFORE_NAMESPACE();
namespace expodyn::sparse::kernels::HWY_NAMESPACE {

/// Tiles summed at once: enough independent sums to hide the latency of a multiply-add, few enough for the registers.
constexpr Index group = parts == 1 ? 8 : parts == 2 ? 6 : 2;

const char* instruction_set() { return hwy::TargetName(HWY_TARGET); }

void magnitudes(const Tile* tiles, Index number, double* result) {
  for (Index k = 0; k < number; ++k) {
    const Registers tile = load(tiles[k]);
    result[k] = has_nan(tile) ? HUGE_VAL : largest(magnitude(tile));
  }
}

void multiply_panels(const Panel* panels, Offset number, const double* x, double* y) {
  for (Offset p = 0; p < number; ++p) {
    const Tile* const tile = panels[p].tile.data();
    const Index* const column = panels[p].column.data();
    const Index size = count(panels[p].column);
    if (p + 1 < number) {
      __builtin_prefetch(panels[p + 1].column.data());
      for (Index k = 0; k < lanes; ++k) __builtin_prefetch(panels[p + 1].tile.data() + k);
    }
    std::array<Registers, 4> sum{zero(), zero(), zero(), zero()};
    Index k = 0;
    for (; k + 4 <= size; k += 4) {
      EXPODYN_UNROLL
      for (Index i = 0; i < 4; ++i) {
        __builtin_prefetch(tile + k + i + 24);
        multiply_add(load(tile[k + i]), x[column[k + i]], sum[i]);
      }
    }
    for (; k < size; ++k) multiply_add(load(tile[k]), x[column[k]], sum[0]);
    store_unaligned(add(add(sum[0], sum[1]), add(sum[2], sum[3])), y + p * lanes);
  }
}

void multiply_panel_twice(const Panel& panel, const double* x0, const double* x1, Tile* y) {
  const Tile* const tile = panel.tile.data();
  const Index* const column = panel.column.data();
  const Index size = count(panel.column);
  std::array<Registers, 4> sum{zero(), zero(), zero(), zero()};
  const auto add_tile = [&](Index k, Index first) HWY_ATTR {
    __builtin_prefetch(tile + k + 32);
    const Registers entries = load(tile[k]);
    multiply_add(entries, x0[column[k]], sum[first]);
    multiply_add(entries, x1[column[k]], sum[first + 1]);
  };
  for (Index k = 1; k < size; k += 2) {
    add_tile(k - 1, 0);
    add_tile(k, 2);
  }
  if (size % 2 == 1) add_tile(size - 1, 0);
  store(add(sum[0], sum[2]), y[0]);
  store(add(sum[1], sum[3]), y[1]);
}

void multiply_panel_block(const Panel& panel, const double* x, Tile* y) {
  // A run of tiles, and the rows of x that it reads, stay in the first cache for all the groups of vectors.
  constexpr Index run = 32;
  const Tile* const tile = panel.tile.data();
  const Index* const column = panel.column.data();
  const Index size = count(panel.column);
  std::fill_n(y, block_width, Tile{});
  for (Index last = size; last > 0; last -= run) {
    const Index first = std::max(0, last - run);
    for (Index v = 0; v < block_width; v += group) {
      std::array<Registers, group> sum;
      EXPODYN_UNROLL
      for (Index i = 0; i < group; ++i) sum[i] = load(y[v + i]);
      for (Index k = last - 1; k >= first; --k) {
        const Registers left = load(tile[k]);
        const double* const right = x + Offset{column[k]} * block_width + v;
        __builtin_prefetch(x + Offset{column[std::max(0, k - run)]} * block_width + v);
        __builtin_prefetch(tile + k - run);
        EXPODYN_UNROLL
        for (Index i = 0; i < group; ++i) multiply_add(left, right[i], sum[i]);
      }
      EXPODYN_UNROLL
      for (Index i = 0; i < group; ++i) store(sum[i], y[v + i]);
    }
  }
}

double largest_row_sum(const Block& block) {
  Registers sum = zero();
  for (Index k = 0; k < block.size; ++k) sum = add(sum, magnitude(load(*block.tile[k])));
  return largest(sum);
}

/// A full block needs no look-up of its columns, and its loop has a fixed length.
template <Index width, bool full>
HWY_INLINE void multiply_group(const Block& block, const Tile* left, const Tile* right, const Index* slots, Tile* sum) {
  std::array<Registers, width> total;
  EXPODYN_UNROLL
  for (Index j = 0; j < width; ++j) total[j] = load(sum[slots[j]]);
  const auto add_column = [&](Index k, Index inner) HWY_ATTR {
    const Registers column = load(left[k]);
    EXPODYN_UNROLL
    for (Index j = 0; j < width; ++j) multiply_add(column, right[j].lane[inner], total[j]);
  };
  if constexpr (full) {
#pragma GCC unroll 2
    for (Index k = 0; k < lanes; ++k) add_column(k, k);
  } else {
    for (Index k = 0; k < block.size; ++k) add_column(k, block.inner[k]);
  }
  EXPODYN_UNROLL
  for (Index j = 0; j < width; ++j) store(total[j], sum[slots[j]]);
}

template <bool full>
void multiply_groups(const Block& block, const Tile* right, const Index* slots, Index number, Tile* sum) {
  std::array<Tile, lanes> left;
  for (Index k = 0; k < block.size; ++k) store(load(*block.tile[k]), left[full ? block.inner[k] : k]);
  Index j = 0;
  for (; j + group <= number; j += group) {
    EXPODYN_UNROLL
    for (Index i = 0; i < group; ++i) {
      __builtin_prefetch(right + j + i + 3 * group);
      __builtin_prefetch(sum + slots[j + i + group]);
    }
    multiply_group<group, full>(block, left.data(), right + j, slots + j, sum);
  }
  for (; j + 2 <= number; j += 2) multiply_group<2, full>(block, left.data(), right + j, slots + j, sum);
  if (j < number) multiply_group<1, full>(block, left.data(), right + j, slots + j, sum);
}

void multiply_tiles(const Block& block, const Tile* right, const Index* slots, Index number, Tile* sum) {
  if (block.size == lanes) return multiply_groups<true>(block, right, slots, number, sum);
  multiply_groups<false>(block, right, slots, number, sum);
}

void scatter_rows(const Tile* term, const Index* active, Index number, const SlotRow* rows, const Index* slots,
                  Tile* next) {
  for (Index k = 0; k < number; ++k) {
    const Registers left = load(term[k]);
    const SlotRow row = rows[active[k]];
    for (Index e = 0; e < row.size; ++e) {
      Tile& target = next[slots[row.first_slot + e]];
      Registers sum = load(target);
      multiply_add(left, row.value[e], sum);
      store(sum, target);
    }
  }
}

void series_term(const Csr& h, Offset begin, Offset end, double scale, const Tile* term, Tile* next, Tile* sum) {
  const Offset* const start = h.row_start.data();
  const Index* const column = h.column.data();
  const double* const value = h.value.data();
  for (Offset i = begin; i < end; ++i) {
    Registers row = zero();
    for (Offset e = start[i]; e < start[i + 1]; ++e) multiply_add(load(term[column[e]]), value[e], row);
    row = times(row, scale);
    store(row, next[i]);
    store(add(load(sum[i]), row), sum[i]);
  }
}

template <Index width>
HWY_INLINE void combine_group(const Tile* packed, Index inner, const double* weights, Index stride,
                              double* const* outputs, Offset at) {
  std::array<Registers, width> sum;
  sum.fill(zero());
  for (Offset k = 0; k < inner; ++k) {
    const Registers input = load(packed[k]);
    EXPODYN_UNROLL
    for (Index j = 0; j < width; ++j) multiply_add(input, weights[k * stride + j], sum[j]);
  }
  EXPODYN_UNROLL
  for (Index j = 0; j < width; ++j) store_unaligned(sum[j], outputs[j] + at);
}

// Runs of each input are first packed side by side: read in place, so many long vectors would evict each other.
void combine(std::span<const double* const> inputs, const double* weights, std::span<double* const> outputs,
             Offset begin, Offset end) {
  constexpr Offset run = 32;
  const Index inner = count(inputs);
  const Index outer = count(outputs);
  std::vector<Tile> packed(run * inner);
  for (; begin < end; begin += run * lanes) {
    const Offset tiles = std::min(run, (end - begin) / lanes);
    for (Index k = 0; k < inner; ++k) {
      for (Offset t = 0; t < tiles; ++t) {
        __builtin_prefetch(inputs[(k + 1) % inner] + begin + t * lanes);
        store(load_unaligned(inputs[k] + begin + t * lanes), packed[t * inner + k]);
      }
    }
    const auto for_tiles = [&](auto width, Index j) HWY_ATTR {
      for (Offset t = 0; t < tiles; ++t) {
        combine_group<width()>(&packed[t * inner], inner, weights + j, outer, &outputs[j], begin + t * lanes);
      }
      return width();
    };
    Index j = 0;
    while (j + group <= outer) j += for_tiles(std::integral_constant<Index, group>(), j);
    while (j + 2 <= outer) j += for_tiles(std::integral_constant<Index, 2>(), j);
    if (j < outer) for_tiles(std::integral_constant<Index, 1>(), j);
  }
}

// Without branches: which tiles pass is as good as random.
Absorbed absorb_term(Tile* next, Index number, double scale, double threshold, Tile* sum, Tile* term, Index* active) {
  Registers dropped = zero();
  Index kept = 0;
  for (Index s = 0; s < number; ++s) {
    const Registers tile = times(load(next[s]), scale);
    store(zero(), next[s]);
    store(add(load(sum[s]), tile), sum[s]);
    store(tile, term[kept]);
    active[kept] = s;
    const Registers size = magnitude(tile);
    const Index passes = exceeds(size, threshold) ? 1 : 0;
    static constexpr std::array<double, 2> lost{1, 0};
    multiply_add(size, lost[passes], dropped);
    kept += passes;
  }
  return {kept, largest(dropped)};
}

}  // namespace expodyn::sparse::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace expodyn::sparse::kernels {

HWY_EXPORT(instruction_set);
HWY_EXPORT(magnitudes);
HWY_EXPORT(multiply_panels);
HWY_EXPORT(multiply_panel_twice);
HWY_EXPORT(multiply_panel_block);
HWY_EXPORT(largest_row_sum);
HWY_EXPORT(multiply_tiles);
HWY_EXPORT(scatter_rows);
HWY_EXPORT(series_term);
HWY_EXPORT(combine);
HWY_EXPORT(absorb_term);

std::string instruction_set() { return HWY_DYNAMIC_DISPATCH(instruction_set)(); }

void magnitudes(const Tile* tiles, Index number, double* result) {
  HWY_DYNAMIC_DISPATCH(magnitudes)(tiles, number, result);
}

void multiply_panels(const Panel* panels, Offset number, const double* x, double* y) {
  HWY_DYNAMIC_DISPATCH(multiply_panels)(panels, number, x, y);
}

void multiply_panel_twice(const Panel& panel, const double* x0, const double* x1, Tile* y) {
  HWY_DYNAMIC_DISPATCH(multiply_panel_twice)(panel, x0, x1, y);
}

void multiply_panel_block(const Panel& panel, const double* x, Tile* y) {
  HWY_DYNAMIC_DISPATCH(multiply_panel_block)(panel, x, y);
}

double largest_row_sum(const Block& block) { return HWY_DYNAMIC_DISPATCH(largest_row_sum)(block); }

void multiply_tiles(const Block& block, const Tile* right, const Index* slots, Index number, Tile* sum) {
  HWY_DYNAMIC_DISPATCH(multiply_tiles)(block, right, slots, number, sum);
}

void scatter_rows(const Tile* term, const Index* active, Index number, const SlotRow* rows, const Index* slots,
                  Tile* next) {
  HWY_DYNAMIC_DISPATCH(scatter_rows)(term, active, number, rows, slots, next);
}

void series_term(const Csr& h, Offset begin, Offset end, double scale, const Tile* term, Tile* next, Tile* sum) {
  HWY_DYNAMIC_DISPATCH(series_term)(h, begin, end, scale, term, next, sum);
}

void combine(std::span<const double* const> inputs, const double* weights, std::span<double* const> outputs,
             Offset begin, Offset end) {
  HWY_DYNAMIC_DISPATCH(combine)(inputs, weights, outputs, begin, end);
}

Absorbed absorb_term(Tile* next, Index number, double scale, double threshold, Tile* sum, Tile* term, Index* active) {
  return HWY_DYNAMIC_DISPATCH(absorb_term)(next, number, scale, threshold, sum, term, active);
}

}  // namespace expodyn::sparse::kernels
#endif
