#include "lib/sparse/panel_builder.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include "lib/sparse/kernels.hpp"

namespace expodyn::sparse {
namespace {

/// The binary exponent: 0 for zero, 2047 for infinity and NaN.
Index bin_of(double magnitude) { return static_cast<Index>(std::bit_cast<std::uint64_t>(magnitude) >> 52U & 2047U); }

}  // namespace

void PanelBuilder::start(Index index, Index columns) {
  for (const Index column : column_) slot_of_[column] = -1;
  column_.clear();
  tile_.clear();
  if (count(slot_of_) < padded(columns)) slot_of_.resize(padded(columns), -1);
  for (Index lane = 0; lane < lanes; ++lane) add(index * lanes + lane);
}

Index PanelBuilder::add(Index column) {
  column_.push_back(column);
  tile_.emplace_back();
  return slot_of_[column] = size() - 1;
}

void PanelBuilder::slots(const Index* columns, Index number, Index* result) {
  const Index* const known = slot_of_.data();
  // Most columns are known already, so they are looked up without a branch, and the new ones found afterwards.
  constexpr Index batch = 24;
  for (Index first = 0; first < number; first += batch) {
    const Index last = std::min(number, first + batch);
    Index any_new = 0;
#pragma GCC unroll 4
    for (Index k = first; k < last; ++k) any_new |= result[k] = known[columns[k]];
    for (Index k = first; any_new < 0 && k < last; ++k) {
      if (result[k] < 0) result[k] = add(columns[k]);
    }
  }
}

// A counting sort by binary exponent both finds the threshold and orders the tiles that stay.
double PanelBuilder::finish(double budget, Panel& panel) {
  magnitude_.resize(size());
  kernels::magnitudes(tile_.data(), size(), magnitude_.data());
  bin_count_.resize(2048);
  bin_sum_.resize(2048);
  Index lowest = 2047;
  Index highest = 0;
  for (Index s = lanes; s < size(); ++s) {
    const Index bin = bin_of(magnitude_[s]);
    if (bin == 0) continue;
    ++bin_count_[bin];
    bin_sum_[bin] += magnitude_[s];
    lowest = std::min(lowest, bin);
    highest = std::max(highest, bin);
  }
  double dropped = 0;
  Index first_kept = lowest;
  for (; first_kept <= highest && dropped + bin_sum_[first_kept] <= budget; ++first_kept) {
    dropped += bin_sum_[first_kept];
  }
  Index kept = lanes;
  for (Index bin = highest; bin >= first_kept; --bin) kept += std::exchange(bin_count_[bin], kept);

  panel.column.resize(kept);
  panel.tile.resize(kept);
  for (Index s = 0; s < size(); ++s) {
    const Index bin = bin_of(magnitude_[s]);
    if (s >= lanes && bin < first_kept) continue;
    const Index k = s < lanes ? s : bin_count_[bin]++;
    panel.column[k] = column_[s];
    panel.tile[k] = tile_[s];
  }
  for (Index bin = lowest; bin <= highest; ++bin) {
    bin_count_[bin] = 0;
    bin_sum_[bin] = 0;
  }
  return dropped;
}

}  // namespace expodyn::sparse
