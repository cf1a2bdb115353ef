#include "lib/distributed/zoltan.hpp"

#include <Zoltan2_BasicVectorAdapter.hpp>
#include <Zoltan2_PartitioningProblem.hpp>
#include <numeric>

namespace expodyn::distributed {

std::vector<int> multijagged(long long first, int size, std::vector<const double*> coordinates,
                             const Teuchos::RCP<const Teuchos::Comm<int>>& ranks) {
  using Adapter = Zoltan2::BasicVectorAdapter<Zoltan2::BasicUserTypes<double, int, long long>>;
  std::vector<long long> ids(size);
  std::iota(ids.begin(), ids.end(), first);
  std::vector<int> strides(coordinates.size(), 3);
  std::vector<const double*> no_weights;
  std::vector<int> no_strides;
  Adapter adapter(size, ids.data(), coordinates, strides, no_weights, no_strides);
  Teuchos::ParameterList parameters;
  parameters.set("algorithm", "multijagged");
  parameters.set("num_global_parts", ranks->getSize());
  Zoltan2::PartitioningProblem<Adapter> problem(&adapter, &parameters, ranks);
  problem.solve();
  const auto* const parts = problem.getSolution().getPartListView();
  return {parts, parts + size};
}

}  // namespace expodyn::distributed
