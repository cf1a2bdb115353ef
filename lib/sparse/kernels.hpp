// The vector code for panels. Each function is compiled for several instruction sets and chosen at run time.
#pragma once

#include <string>

#include "lib/sparse/panels.hpp"

namespace expodyn::sparse::kernels {

/// The instruction set in use.
std::string instruction_set();

/// result[k] is the largest magnitude in tile k, or infinity if it holds a NaN.
void magnitudes(const Tile* tiles, Index number, double* result);

/// y = panels·x, eight entries of y to a panel. Reads 68 bytes for 16 flops.
void multiply_panels(const Panel* panels, Offset number, const double* x, double* y);

/// y[0] = panel·x0 and y[1] = panel·x1, in one pass.
void multiply_panel_twice(const Panel& panel, const double* x0, const double* x1, Tile* y);

/// y[v] = panel·(vector v of x) for block_width vectors that are stored row by row.
void multiply_panel_block(const Panel& panel, const double* x, Tile* y);

/// Some of the eight columns of an 8 × 8 block: tile k is its column `inner[k]`.
struct Block {
  std::array<const Tile*, lanes> tile;
  std::array<Index, lanes> inner;
  Index size;
};

double largest_row_sum(const Block& block);

/// How far multiply_tiles reads past the slots that it is given, to fetch ahead.
constexpr Index spare_slots = 8;

/// sum[slots[k]] += block·right[k] for k < number. The slots differ. Up to 128 flops for each tile read.
void multiply_tiles(const Block& block, const Tile* right, const Index* slots, Index number, Tile* sum);

/// A compressed row whose columns have been turned into slots: these start at `first_slot` in a shared list.
struct SlotRow {
  const double* value;
  Index first_slot;
  Index size;
};

/// next += term·H, where the panel `term` has tile k in slot active[k], and rows[s] is the row of H for slot s.
void scatter_rows(const Tile* term, const Index* active, Index number, const SlotRow* rows, const Index* slots,
                  Tile* next);

/// For rows begin to end - 1: next = scale·h·term and sum += next. Here a tile holds one row of eight vectors.
void series_term(const Csr& h, Offset begin, Offset end, double scale, const Tile* term, Tile* next, Tile* sum);

/// outputs[j][i] = Σ_k inputs[k][i]·weights[k·outputs + j] for i from begin to end - 1, which are multiples of 8.
void combine(std::span<const double* const> inputs, const double* weights, std::span<double* const> outputs,
             Offset begin, Offset end);

struct Absorbed {
  Index active;    ///< how many tiles go on into the next term
  double dropped;  ///< the largest row sum of the others
};

/// Adds scale·next to `sum` and clears `next`. The scaled tiles above `threshold` are listed in `term` and `active`.
Absorbed absorb_term(Tile* next, Index number, double scale, double threshold, Tile* sum, Tile* term, Index* active);

}  // namespace expodyn::sparse::kernels
