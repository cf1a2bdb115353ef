#include "models/element/shape_functions.hpp"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/fe/fe_simplex_p.h>

#include <algorithm>

namespace expodyn::models {
namespace {

template <int dim>
class Lagrange final : public ShapeFunctions {
 public:
  explicit Lagrange(CellType type) : nodes_(type.nodes()) {
    // The nodal basis within one cell is all that is needed, and FE_DGQ numbers it as our lattice does.
    if (type.is_simplex()) {
      if constexpr (dim > 1) element_ = std::make_unique<dealii::FE_SimplexP<dim>>(type.degree);
    } else {
      element_ = std::make_unique<dealii::FE_DGQ<dim>>(type.degree);
    }
    const auto ours = lattice(type);
    const auto full = lattice({type.shape, type.degree});
    for (unsigned i = 0; i < element_->n_dofs_per_cell(); ++i) {
      LatticePoint point = full[i];
      for (int axis = 0; axis < dim && type.is_simplex(); ++axis) {
        point[axis] = static_cast<int>(std::lround(type.degree * element_->unit_support_point(i)[axis]));
      }
      shares_.push_back(shares(ours, point));
    }
  }

  [[nodiscard]] std::vector<ShapeValue> at(const Point& reference) const override {
    dealii::Point<dim> point;
    for (int axis = 0; axis < dim; ++axis) point[axis] = reference[axis];
    std::vector<ShapeValue> result(nodes_);
    for (unsigned i = 0; i < shares_.size(); ++i) {
      const double value = element_->shape_value(i, point);
      const auto gradient = element_->shape_grad(i, point);
      for (const auto& [a, share] : shares_[i]) {
        result[a].node = a;
        result[a].value += share * value;
        for (int axis = 0; axis < dim; ++axis) result[a].gradient[axis] += share * gradient[axis];
      }
    }
    return result;
  }

 private:
  using Shares = std::vector<std::pair<Index, double>>;

  /// A serendipity cell is the full quadratic cell with the value in the middle of each face, and of the cell, tied to
  /// the corners and edges around it.
  static Shares shares(const std::vector<LatticePoint>& nodes, const LatticePoint& point) {
    const auto own = std::find(nodes.begin(), nodes.end(), point);
    if (own != nodes.end()) return {{static_cast<Index>(own - nodes.begin()), 1.0}};
    const bool in_face = std::count(point.begin(), point.end(), 1) == 2;
    Shares result;
    for (Index a = 0; a < count(nodes); ++a) {
      bool around = true;
      for (int axis = 0; axis < 3; ++axis) around = around && (point[axis] == 1 || point[axis] == nodes[a][axis]);
      const bool on_edge = std::count(nodes[a].begin(), nodes[a].end(), 1) == 1;
      if (around) result.emplace_back(a, !on_edge ? -0.25 : in_face ? 0.5 : 0.25);
    }
    return result;
  }

  Index nodes_;
  std::unique_ptr<dealii::FiniteElement<dim>> element_;
  std::vector<Shares> shares_;
};

template <int dim>
std::vector<QuadraturePoint> plain(const dealii::Quadrature<dim>& rule) {
  std::vector<QuadraturePoint> points(rule.size());
  for (unsigned q = 0; q < rule.size(); ++q) {
    points[q].weight = rule.weight(q);
    for (int axis = 0; axis < dim; ++axis) points[q].at[axis] = rule.point(q)[axis];
  }
  return points;
}

template <template <int> class Rule>
std::vector<QuadraturePoint> tensor_rule(Shape shape, int points) {
  if (shape == Shape::line) return plain(Rule<1>(points));
  if (shape == Shape::quad) return plain(Rule<2>(points));
  if (shape == Shape::hexahedron) return plain(Rule<3>(points));
  return {{{}, 1}};
}

}  // namespace

std::unique_ptr<ShapeFunctions> make_shape_functions(CellType type) {
  if (type.dimension() == 1) return std::make_unique<Lagrange<1>>(type);
  if (type.dimension() == 2) return std::make_unique<Lagrange<2>>(type);
  return std::make_unique<Lagrange<3>>(type);
}

std::vector<QuadraturePoint> gauss_rule(Shape shape, int points) {
  if (shape == Shape::triangle) return plain(dealii::QWitherdenVincentSimplex<2>(points));
  if (shape == Shape::tetrahedron) return plain(dealii::QWitherdenVincentSimplex<3>(points));
  return tensor_rule<dealii::QGauss>(shape, points);
}

std::vector<QuadraturePoint> lobatto_rule(Shape shape, int points) {
  return tensor_rule<dealii::QGaussLobatto>(shape, points);
}

}  // namespace expodyn::models
