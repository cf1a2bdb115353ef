#include "lib/sparse/ragged_rows.hpp"

#include <algorithm>
#include <numeric>

#include "lib/io/memory.hpp"
#include "lib/sparse/parallel.hpp"

namespace expodyn::sparse {

RaggedRows::RaggedRows(Index rows) : group_size_(std::max(rows / 8 + 1, 50000)), length_(rows) {
  values_.row.resize(rows);
  columns_.row.resize(rows);
  for (Index first = 0; first < rows; first += group_size_) {
    values_.groups.emplace_back(thread_count());
    columns_.groups.emplace_back(thread_count());
  }
}

template <class Item>
Item* RaggedRows::place(Store<Item>& store, Index row) {
  auto* const items =
      static_cast<Item*>(store.groups[row / group_size_][thread_index()].take(length_[row] * sizeof(Item)));
  store.row[row] = items;
  return items;
}

double RaggedRows::add(Index p, const Panel& panel, std::span<const Index> order) {
  const Index rows = count(length_);
  thread_local std::vector<std::uint64_t> sorted;
  sort_tiles(panel, rows, order, sorted);
  const auto lengths = row_lengths(panel);
  for (Index lane = 0; lane < std::min(lanes, rows - p * lanes); ++lane) {
    const Index row = order[p * lanes + lane];
    length_[row] = lengths[lane];
    copy_row(panel, sorted, lane, lengths[lane], place(columns_, row), place(values_, row));
  }
  return entry_bytes * std::accumulate(lengths.begin(), lengths.end(), 0.0);
}

template <class Item>
void RaggedRows::drain(Store<Item>& store, Offset entries, std::vector<Item>& result) const {
  const Index rows = count(length_);
  result.reserve(entries);
  io::advise_huge_pages(result.data(), entries * sizeof(Item));
  for (Index row = 0; row < rows; ++row) {
    __builtin_prefetch(store.row[std::min(row + 8, rows - 1)]);
    result.insert(result.end(), store.row[row], store.row[row] + length_[row]);
    if ((row + 1) % group_size_ == 0 || row + 1 == rows) store.groups[row / group_size_].clear();
  }
}

Csr RaggedRows::to_csr() && {
  Csr result = zero_matrix(count(length_), count(length_));
  std::inclusive_scan(length_.begin(), length_.end(), result.row_start.begin() + 1, std::plus(), Offset{0});
  parallel_for(2, 1, [&](Offset part, Offset) {
    part == 0 ? drain(values_, nonzeros(result), result.value) : drain(columns_, nonzeros(result), result.column);
  });
  return result;
}

}  // namespace expodyn::sparse
