#include "lib/sparse/panel_builder.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

namespace expodyn::sparse {
namespace {

/// The binary exponent: 0 for zero, 2047 for infinity and NaN.
Index bin_of(double magnitude) { return static_cast<Index>(std::bit_cast<std::uint64_t>(magnitude) >> 52U & 2047U); }

}  // namespace

void PanelBuilder::start(Index index, Index columns) {
  for (Index s = 0; s < size_; ++s) slot_of_[column_[s]] = -1;
  std::fill_n(tile_.begin(), std::exchange(size_, 0), Tile{});
  if (count(slot_of_) < padded(columns)) slot_of_.resize(padded(columns), -1);
  for (Index lane = 0; lane < lanes; ++lane) add(index * lanes + lane);
}

void PanelBuilder::make_room(Index slots) {
  if (size_ + slots < count(column_)) return;
  column_.resize(size_ + slots + size_ / 2 + 1);
  tile_.resize(column_.size());
}

Index PanelBuilder::add(Index column) {
  make_room(1);
  column_[size_] = column;
  return slot_of_[column] = size_++;
}

void PanelBuilder::add_product(const kernels::Block& block, const Panel& right, Index number) {
  make_room(number);
  size_ = kernels::multiply_tiles(block, right, number, {slot_of_.data(), column_.data(), tile_.data(), size_});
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

  order_.resize(kept);
  std::iota(order_.begin(), order_.begin() + lanes, 0);
  for (Index s = lanes; s < size(); ++s) {
    if (const Index bin = bin_of(magnitude_[s]); bin >= first_kept) order_[bin_count_[bin]++] = s;
  }
  panel.column.resize(kept);
  panel.tile.resize(kept);
  for (Index k = 0; k < kept; ++k) {
    panel.column[k] = column_[order_[k]];
    panel.tile[k] = tile_[order_[k]];
  }
  for (Index bin = lowest; bin <= highest; ++bin) {
    bin_count_[bin] = 0;
    bin_sum_[bin] = 0;
  }
  return dropped;
}

}  // namespace expodyn::sparse
