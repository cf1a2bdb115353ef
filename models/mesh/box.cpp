#include <algorithm>

#include "models/element/shape_functions.hpp"
#include "models/mesh/generate.hpp"

namespace expodyn::models {
namespace {

using Triple = std::array<Offset, 3>;

/// Cells from `first` up to but without `last`.
struct Block {
  Triple first{};
  Triple last{};
};

/// Bisects the longest side in proportion to the ranks, until one rank is left. Some may get nothing.
Block block_of_rank(Block block, int rank, int ranks) {
  while (ranks > 1) {
    int axis = 0;
    for (int k = 1; k < 3; ++k)
      axis = block.last[k] - block.first[k] >= block.last[axis] - block.first[axis] ? k : axis;
    const int lower = ranks / 2;
    const Offset cut = block.first[axis] + (block.last[axis] - block.first[axis]) * lower / ranks;
    (rank < lower ? block.last : block.first)[axis] = cut;
    ranks = rank < lower ? lower : ranks - lower;
    rank -= rank < lower ? 0 : lower;
  }
  return block;
}

template <class Visit>
void for_lattice(const Triple& first, const Triple& last, Visit&& visit) {
  for (Offset k = first[2]; k < last[2]; ++k) {
    for (Offset j = first[1]; j < last[1]; ++j) {
      for (Offset i = first[0]; i < last[0]; ++i) visit(Triple{i, j, k});
    }
  }
}

Offset number(const Triple& at, const Triple& first, const Triple& last) {
  return at[0] - first[0] + (last[0] - first[0]) * (at[1] - first[1] + (last[1] - first[1]) * (at[2] - first[2]));
}

}  // namespace

Mesh box_mesh(const Box& box, const sparse::Team& team) {
  const int dimension = count(box.size);
  const Offset p = box.degree;
  Mesh mesh{.origin = "the box", .dimension = dimension, .team = &team};
  std::copy(box.size.begin(), box.size.end(), mesh.highest.begin());
  Triple cells{1, 1, 1};
  std::copy(box.cells.begin(), box.cells.end(), cells.begin());

  // A node belongs to the cell above it, so a rank's own nodes also touch one layer of cells below its block.
  const Block own = block_of_rank({{}, cells}, team.rank(), team.size());
  Block held = own;
  Block nodes{{}, {1, 1, 1}};
  Triple all_nodes{1, 1, 1};
  bool empty = false;
  for (int axis = 0; axis < 3; ++axis) {
    empty = empty || own.first[axis] == own.last[axis];
    if (axis >= dimension) continue;
    held.first[axis] = std::max<Offset>(0, own.first[axis] - 2);
    held.last[axis] = std::min(cells[axis], own.last[axis] + 1);
    nodes.first[axis] = p * held.first[axis];
    nodes.last[axis] = p * held.last[axis] + 1;
    all_nodes[axis] = p * cells[axis] + 1;
  }
  mesh.total_nodes = all_nodes[0] * all_nodes[1] * all_nodes[2];
  if (empty) return mesh;

  const auto within = lobatto_rule(Shape::line, box.degree + 1);
  for_lattice(nodes.first, nodes.last, [&](const Triple& at) {
    Point point{};
    bool owned = true;
    for (int axis = 0; axis < dimension; ++axis) {
      const Offset cell = std::min(at[axis] / p, cells[axis] - 1);
      point[axis] = box.size[axis] * ((double(cell) + within[at[axis] - p * cell].at[0]) / double(cells[axis]));
      owned = owned && cell >= own.first[axis] && cell < own.last[axis];
    }
    mesh.points.push_back(point);
    mesh.node_id.push_back(number(at, {}, all_nodes));
    mesh.is_ghost.push_back(owned ? 0 : 1);
  });

  const CellType type{dimension == 1   ? Shape::line
                      : dimension == 2 ? Shape::quad
                                       : Shape::hexahedron,
                      static_cast<std::uint8_t>(p)};
  const auto offsets = lattice(type);
  std::vector<Index> members(offsets.size());
  for_lattice(held.first, held.last, [&](const Triple& cell) {
    std::transform(offsets.begin(), offsets.end(), members.begin(), [&](const LatticePoint& at) {
      return static_cast<Index>(
          number({p * cell[0] + at[0], p * cell[1] + at[1], p * cell[2] + at[2]}, nodes.first, nodes.last));
    });
    mesh.cells.add(type, members, 1 + number(cell, {}, cells));
  });
  return mesh;
}

}  // namespace expodyn::models
