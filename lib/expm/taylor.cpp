#include "lib/expm/taylor.hpp"

#include <algorithm>
#include <cmath>

#include "lib/sparse/parallel.hpp"

namespace expodyn::expm {

using sparse::lanes;

ScaledMatrix::ScaledMatrix(const Csr& matrix, const PowerNorms& norms, int halvings)
    : h(matrix), rows(matrix.rows), scale(std::ldexp(1.0, -halvings)), tail_factors(norms.tail_factors(scale)) {}

Index PanelSeries::begin_series(Index p, Index rows, const sparse::Panel* start) {
  const Index active = start != nullptr ? count(start->tile) : lanes;
  rows_.clear();
  slots_.clear();
  term_.resize(std::max(active, count(term_)));
  active_.resize(term_.size());
  for (Index k = 0; k < active; ++k) {
    if (start != nullptr) {
      active_[k] = builder_.slot(start->column[k]);
      term_[k] = builder_.tile(active_[k]) = start->tile[k];
    } else {
      active_[k] = k;
      term_[k] = {};
      term_[k].lane[k] = p * lanes + k < rows ? 1 : 0;
    }
  }
  return active;
}

/// A row of H is translated into slots once, when its column first takes part. Returns the entries in all active rows.
Offset PanelSeries::look_up_rows(const Csr& h, Index active) {
  rows_.resize(builder_.size(), {nullptr, -1, 0});
  Offset entries = 0;
  for (Index k = 0; k < active; ++k) {
    auto& row = rows_[active_[k]];
    const Index i = builder_.column(active_[k]);
    if (row.first_slot < 0 && i < h.rows) {
      const Offset first = h.row_start[i];
      row = {h.value.data() + first, count(slots_), static_cast<Index>(h.row_start[i + 1] - first)};
      for (Index e = 0; e < row.size; ++e) slots_.push_back(builder_.slot(h.column[first + e]));
    }
    entries += row.size;
  }
  if (count(next_) < builder_.size()) next_.resize(builder_.size());
  if (count(term_) < builder_.size()) term_.resize(builder_.size());
  active_.resize(term_.size());
  return entries;
}

PanelSeries::Outcome PanelSeries::sum(const ScaledMatrix& a, Index p, const sparse::Panel* start, double budget,
                                      sparse::Panel& result) {
  constexpr int most_terms = 1000;  // only an overflow, which the caller sees, gets this far
  builder_.start(p, a.h.columns);
  Outcome outcome;
  for (Index active = begin_series(p, a.rows, start); active > 0 && outcome.terms < most_terms;) {
    const int k = ++outcome.terms;
    const Offset entries = look_up_rows(a.h, active);
    sparse::kernels::scatter_rows(term_.data(), active_.data(), active, rows_.data(), slots_.data(), next_.data());
    // A tile that is left out of the next term is missed in all the later ones.
    const double tail = std::max(a.tail_factors[std::min(k, count(a.tail_factors) - 1)], 1e-300);
    const double threshold = 0.5 * (0.5 * budget - outcome.loss) / (tail * builder_.size());
    const auto absorbed = sparse::kernels::absorb_term(next_.data(), builder_.size(), a.scale / k, threshold,
                                                       &builder_.tile(0), term_.data(), active_.data());
    active = absorbed.active;
    if (absorbed.dropped > 0) outcome.loss += tail * absorbed.dropped;
    outcome.nanoseconds += 1.2 * double(entries) + 3.0 * builder_.size();
  }
  outcome.loss += builder_.finish(budget - outcome.loss, result);
  return outcome;
}

TaylorSum taylor_increment(const Csr& h, const PowerNorms& norms, int halvings, sparse::RowSpace& space,
                           const sparse::Allowance& allowance) {
  // Rows that only negligible terms reach are not fetched from other ranks.
  const bool shared = space.team().size() > 1;
  const double unfetched = shared ? 0.01 * allowance.budget : 0;
  const Csr reach = shared ? space.with_rows_within(h, norms.terms_to(std::ldexp(1.0, -halvings), unfetched)) : Csr();
  ScaledMatrix a(shared ? reach : h, norms, halvings);
  a.rows = h.rows;

  std::vector<PanelSeries> series(sparse::thread_count());
  std::vector<int> terms(sparse::panel_count(h.rows) + 1);
  auto increment = sparse::on_all_ranks(space, [&] {
    return sparse::make_panels(h.rows, allowance, [&](Index p, sparse::Panel& panel) {
      const auto outcome = series[sparse::thread_index()].sum(a, p, nullptr, allowance.budget - unfetched, panel);
      terms[p] = outcome.terms;
      return outcome.loss + unfetched;
    });
  });
  return {std::move(increment), static_cast<int>(space.team().max(*std::max_element(terms.begin(), terms.end())))};
}

}  // namespace expodyn::expm
