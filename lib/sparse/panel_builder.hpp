// One thread's workspace for summing a panel and filtering it before it is stored.
#pragma once

#include <vector>

#include "lib/sparse/panels.hpp"

namespace expodyn::sparse {

class alignas(64) PanelBuilder {
 public:
  /// Begins panel `index` of a matrix with `columns` columns. Slots 0 to 7 are its diagonal block.
  void start(Index index, Index columns);

  /// Where the tile of a column is summed; a new one is zero.
  Index slot(Index column) {
    const Index known = slot_of_[column];
    return known >= 0 ? known : add(column);
  }

  /// slot() of many columns at once.
  void slots(const Index* columns, Index number, Index* result);

  [[nodiscard]] Index size() const { return count(column_); }
  [[nodiscard]] Index column(Index slot) const { return column_[slot]; }
  Tile& tile(Index slot) { return tile_[slot]; }

  /// Stores the sum without its smallest tiles. No row loses more than `budget` in the sum of its magnitudes, and the
  /// diagonal block stays. Returns a bound on what a row lost.
  double finish(double budget, Panel& panel);

 private:
  Index add(Index column);

  std::vector<Index> slot_of_;
  std::vector<Index> column_;
  std::vector<Tile> tile_;
  Vector magnitude_;
  std::vector<Index> bin_count_;
  Vector bin_sum_;
};

}  // namespace expodyn::sparse
