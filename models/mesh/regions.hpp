// What a region's name selects: cells, faces or nodes.
#pragma once

#include <map>

#include "models/mesh/mesh.hpp"

namespace expodyn::models {

/// Something that the case says, and where: "case.yaml:12: loads[1].region". Messages start with the place.
template <class Value>
struct Placed {
  Value value{};
  std::string place;
};

struct Face {
  Index cell;
  Index number;
  bool is_inner = false;
  auto operator<=>(const Face&) const = default;  // NOLINT(modernize-use-nullptr): the 0 is the compiler's
};

/// Every method refuses a region that does not exist, and lists those that do, or one that has nothing of the kind.
/// Beside the mesh's groups there are `all`, and `xmin` to `zmax`: the nodes on the sides of its bounding box.
class Regions {
 public:
  explicit Regions(const Mesh& mesh) : mesh_(mesh) {}

  [[nodiscard]] std::vector<Index> cells(const Placed<std::string>& region) const;
  /// The faces that the region tags. If it tags none, the faces on the surface that lie wholly within its nodes.
  [[nodiscard]] std::vector<Face> faces(const Placed<std::string>& region) const;
  [[nodiscard]] std::vector<Index> nodes(const Placed<std::string>& region) const;

  [[nodiscard]] std::vector<Index> nodes_of(const Group& group) const;

  /// The nearest node; none on a rank that does not hold it. Refuses a point that is far from the model.
  [[nodiscard]] std::vector<Index> nearest_node(const Placed<Point>& at) const;

  /// For each cell, the one region of the list that it is in. `what` is such as "material".
  [[nodiscard]] std::vector<Index> assign(const std::vector<Placed<std::string>>& regions,
                                          const std::string& what) const;

 private:
  [[nodiscard]] std::vector<const Group*> find(const Placed<std::string>& region, Group& built_in) const;
  [[nodiscard]] std::string list() const;
  [[nodiscard]] std::vector<char> mark_nodes(const std::vector<const Group*>& groups) const;
  /// The faces, one or two, whose corners are among these nodes.
  [[nodiscard]] std::vector<Face> faces_on(std::span<const Index> nodes) const;
  [[nodiscard]] const std::vector<std::vector<Index>>& face_table(CellType type, bool corners_only) const;
  void require(bool found, const Placed<std::string>& region, const std::string& what) const;

  const Mesh& mesh_;
  mutable std::optional<NodeCells> node_cells_;
  mutable std::map<std::pair<CellType, bool>, std::vector<std::vector<Index>>> face_tables_;
};

}  // namespace expodyn::models
