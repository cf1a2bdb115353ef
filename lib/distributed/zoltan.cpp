#include "lib/distributed/zoltan.hpp"

#include <Zoltan2_BasicVectorAdapter.hpp>
#include <Zoltan2_GraphAdapter.hpp>
#include <Zoltan2_PartitioningProblem.hpp>
#include <numeric>

namespace expodyn::distributed {
namespace {

using Types = Zoltan2::BasicUserTypes<double, int, long long>;
using Ranks = Teuchos::RCP<const Teuchos::Comm<int>>;

std::vector<long long> numbers_from(long long first, std::size_t size) {
  std::vector<long long> numbers(size);
  std::iota(numbers.begin(), numbers.end(), first);
  return numbers;
}

class BandAdapter final : public Zoltan2::GraphAdapter<Types> {
 public:
  explicit BandAdapter(const GraphBand& graph)
      : graph_(graph),
        ids_(numbers_from(graph.first, graph.start.size() - 1)),
        start_(graph.start.begin(), graph.start.end()) {}

  [[nodiscard]] std::size_t getLocalNumVertices() const override { return ids_.size(); }
  [[nodiscard]] std::size_t getLocalNumEdges() const override { return graph_.neighbour.size(); }
  void getVertexIDsView(const gno_t*& ids) const override { ids = ids_.data(); }
  void getEdgesView(const offset_t*& start, const gno_t*& neighbours) const override {
    start = start_.data();
    neighbours = graph_.neighbour.data();
  }

 private:
  const GraphBand& graph_;
  std::vector<long long> ids_;
  std::vector<offset_t> start_;
};

template <class Adapter>
std::vector<int> solve(Adapter& adapter, const char* algorithm, const Ranks& ranks) {
  Teuchos::ParameterList parameters;
  parameters.set("algorithm", algorithm);
  parameters.set("num_global_parts", ranks->getSize());
  Zoltan2::PartitioningProblem<Adapter> problem(&adapter, &parameters, ranks);
  problem.solve();
  const auto* const parts = problem.getSolution().getPartListView();
  return {parts, parts + adapter.getLocalNumIDs()};
}

}  // namespace

std::vector<int> multijagged(long long first, int size, std::vector<const double*> coordinates, const Ranks& ranks) {
  const auto ids = numbers_from(first, size);
  std::vector<int> strides(coordinates.size(), 3);
  std::vector<const double*> no_weights;
  std::vector<int> no_strides;
  Zoltan2::BasicVectorAdapter<Types> adapter(size, ids.data(), coordinates, strides, no_weights, no_strides);
  return solve(adapter, "multijagged", ranks);
}

std::vector<int> cut_graph(const GraphBand& graph, const Ranks& ranks) {
  BandAdapter adapter(graph);
  return solve(adapter, "scotch", ranks);
}

}  // namespace expodyn::distributed
