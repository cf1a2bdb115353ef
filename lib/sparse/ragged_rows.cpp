#include "lib/sparse/ragged_rows.hpp"

#include <algorithm>
#include <numeric>

#include "lib/sparse/parallel.hpp"

namespace expodyn::sparse {

RaggedRows::RaggedRows(Index rows) : length_(rows), packed_(panel_count(rows)), arenas_(thread_count()) {}

double RaggedRows::add(Index p, const Panel& panel, std::span<const Index> order) {
  const Index rows = count(length_);
  thread_local std::vector<std::uint64_t> sorted;
  sort_tiles(panel, rows, order, sorted);
  const auto lengths = row_lengths(panel);
  const Offset entries = std::accumulate(lengths.begin(), lengths.end(), Offset{0});
  Arena& arena = arenas_[thread_index()];
  auto* value = static_cast<double*>(arena.take(entries * (sizeof(double) + sizeof(Index))));
  auto* column = reinterpret_cast<Index*>(value + entries);
  packed_[p] = {{}, value, column};
  for (Index lane = 0; lane < std::min(lanes, rows - p * lanes); ++lane) {
    length_[packed_[p].row[lane] = order[p * lanes + lane]] = lengths[lane];
    copy_row(panel, sorted, lane, lengths[lane], column, value);
    column += lengths[lane];
    value += lengths[lane];
  }
  return 12.0 * double(entries);
}

Csr RaggedRows::to_csr() const {
  const Index rows = count(length_);
  Csr result = zero_matrix(rows, rows);
  std::inclusive_scan(length_.begin(), length_.end(), result.row_start.begin() + 1, std::plus(), Offset{0});
  allocate_entries(result);
  parallel_for(count(packed_), 256, [&](Offset begin, Offset end) {
    for (Offset p = begin; p < end; ++p) {
      for (Offset lane = 0, at = 0; lane < std::min<Offset>(lanes, rows - p * lanes); ++lane) {
        const Index row = packed_[p].row[lane];
        const Offset length = result.row_start[row + 1] - result.row_start[row];
        std::copy_n(packed_[p].column + at, length, result.column.begin() + result.row_start[row]);
        std::copy_n(packed_[p].value + at, length, result.value.begin() + result.row_start[row]);
        at += length;
      }
    }
  });
  return result;
}

}  // namespace expodyn::sparse
