#include "lib/sparse/blocks.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "lib/sparse/parallel.hpp"

namespace expodyn::sparse {

BlockMatrix to_blocks(const Csr& a, Index block, Index size, const Placement& rows, const Placement& columns) {
  BlockMatrix result{block, size / block, std::vector<Offset>(size / block + 1)};
  std::vector<Index> source(size, -1);
  for (Index i = 0; i < a.rows; ++i) {
    if (rows.place[i] >= 0) source[rows.place[i]] = i;
  }
  std::vector<Index> node_of(a.columns);
  for (Index j = 0; j < a.columns; ++j) node_of[j] = columns.place[j] / block;
  const Index node_columns = a.columns == 0 ? 0 : 1 + *std::max_element(node_of.begin(), node_of.end());

  // Two passes: the first counts each node's blocks, the second fills them.
  std::vector<std::vector<Index>> slots(thread_count());
  const auto for_nodes = [&](auto&& visit) {
    parallel_for(result.node_rows, 1024, [&](Offset begin, Offset end) {
      std::vector<Index>& slot = slots[thread_index()];
      slot.resize(node_columns, -1);
      std::vector<Index> partners;
      for (Offset node = begin; node < end; ++node) {
        for (Index c = 0; c < block; ++c) {
          if (source[node * block + c] < 0) continue;
          for_row(a, source[node * block + c], [&](Index j, double) {
            if (std::exchange(slot[node_of[j]], 0) < 0) partners.push_back(node_of[j]);
          });
        }
        visit(node, partners, slot);
        for (const Index partner : partners) slot[partner] = -1;
        partners.clear();
      }
    });
  };
  for_nodes([&](Offset node, const auto& partners, const auto&) { result.row_start[node + 1] = count(partners); });
  std::partial_sum(result.row_start.begin(), result.row_start.end(), result.row_start.begin());
  result.column.resize(result.row_start.back());
  resize_on_all_threads(result.value, result.row_start.back() * block * block + 1);
  for_nodes([&](Offset node, std::vector<Index>& partners, std::vector<Index>& slot) {
    std::sort(partners.begin(), partners.end());
    std::copy(partners.begin(), partners.end(), result.column.begin() + result.row_start[node]);
    for (Index k = 0; k < count(partners); ++k) slot[partners[k]] = k;
    for (Index c = 0; c < block; ++c) {
      const Index i = source[node * block + c];
      if (i < 0) continue;
      for_row(a, i, [&](Index j, double value) {
        const Offset first = (result.row_start[node] + slot[node_of[j]]) * block;
        const Index within = columns.place[j] - node_of[j] * block;
        result.value[(first + c) * block + within] += value * (rows.scale[i] * columns.scale[j]);
      });
    }
  });
  return result;
}

}  // namespace expodyn::sparse
