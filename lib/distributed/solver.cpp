// Symmetric systems across the ranks, for Newmark's method and for static equilibrium.
#include <Amesos2.hpp>
#include <BelosPseudoBlockCGSolMgr.hpp>
#include <BelosTpetraAdapter.hpp>
#include <Tpetra_CrsMatrix.hpp>

#include "lib/distributed/maps.hpp"
#include "lib/io/errors.hpp"

namespace expodyn::distributed {
namespace {

using Matrix = Tpetra::CrsMatrix<double>;
using Vectors = Tpetra::MultiVector<double>;
using Operator = Tpetra::Operator<double>;

/// Up to here KLU factors the matrix on one rank, which is small beside a rank's other memory, and far faster than
/// iterating. Beyond, conjugate gradients keep the matrix distributed.
constexpr Offset most_direct_rows = 20000;

/// The matrix is scaled to a unit diagonal, which is Jacobi's preconditioner and makes the units irrelevant.
class TrilinosSolver final : public sparse::Solver {
 public:
  TrilinosSolver(const Csr& a, const sparse::Entities& owned, const std::vector<Offset>& ids, const sparse::Team& team, const Communicator& ranks)
      : rows_(owned.place), scale_(sparse::diagonal(a)) {
    if (team.any(std::any_of(rows_.begin(), rows_.end(), [&](Index i) { return !(scale_[i] > 0); }))) return;
    const auto map = Teuchos::rcp(new Map(Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(), rows_.size(), 0, ranks));
    Vector number(a.rows, -1);
    for (Index k = 0; k < count(rows_); ++k) number[rows_[k]] = double(map->getGlobalElement(k));
    sparse::Entities ghosts;
    for (Index i = 0; i < a.rows; ++i) {
      scale_[i] = 1 / std::sqrt(scale_[i]);
      if (number[i] < 0) ghosts.add(i, ids[i]);
    }
    if (const auto halo = team.halo(owned, ghosts)) {
      halo->fill(number);
      halo->fill(scale_);
    }
    std::vector<std::size_t> lengths;
    for (const Index i : rows_) lengths.push_back(a.row_start[i + 1] - a.row_start[i]);
    const auto matrix = Teuchos::rcp(new Matrix(map, Teuchos::arrayViewFromVector(std::as_const(lengths))));
    for (const Index i : rows_) {
      std::vector<Global> columns;
      Vector values;
      sparse::for_row(a, i, [&](Index j, double value) {
        columns.push_back(static_cast<Global>(number[j]));
        values.push_back(value * scale_[i] * scale_[j]);
      });
      matrix->insertGlobalValues(static_cast<Global>(number[i]), count(columns), values.data(), columns.data());
    }
    matrix->fillComplete();
    x_ = Teuchos::rcp(new Vectors(map, 1));
    b_ = Teuchos::rcp(new Vectors(map, 1));
    map->getGlobalNumElements() <= most_direct_rows ? factor(matrix) : set_up_iteration(matrix);
  }

  [[nodiscard]] bool is_definite(double /*ratio*/) const override { return !direct_.is_null() || !iterative_.is_null(); }

  void solve(std::span<double> b) const override {
    {
      const auto right = b_->getDataNonConst(0);
      for (Index k = 0; k < count(rows_); ++k) right[k] = b[rows_[k]] * scale_[rows_[k]];
    }
    if (direct_.is_null()) {
      x_->putScalar(0);
      problem_->setProblem();
      if (iterative_->solve() != Belos::Converged) give_up("conjugate gradients did not converge: the matrix is singular, or nearly so");
    } else {
      direct_->solve();
    }
    const auto solution = x_->getData(0);
    for (Index k = 0; k < count(rows_); ++k) b[rows_[k]] = solution[k] * scale_[rows_[k]];
  }

 private:
  void factor(const Teuchos::RCP<const Matrix>& matrix) {
    direct_ = Amesos2::create<Matrix, Vectors>("KLU2", matrix, x_, b_);
    try {
      direct_->symbolicFactorization().numericFactorization();
    } catch (const std::runtime_error&) {  // singular; Amesos2 throws on all ranks
      direct_ = Teuchos::null;
    }
  }

  void set_up_iteration(const Teuchos::RCP<const Matrix>& matrix) {
    const auto parameters = Teuchos::parameterList();
    parameters->set("Convergence Tolerance", 1e-14);
    parameters->set("Maximum Iterations", 200000);
    problem_ = Teuchos::rcp(new Belos::LinearProblem<double, Vectors, Operator>(matrix, x_, b_));
    iterative_ = Teuchos::rcp(new Belos::PseudoBlockCGSolMgr<double, Vectors, Operator>(problem_, parameters));
  }

  std::vector<Index> rows_;
  Vector scale_;
  Teuchos::RCP<Vectors> x_;
  Teuchos::RCP<Vectors> b_;
  Teuchos::RCP<Amesos2::Solver<Matrix, Vectors>> direct_;
  Teuchos::RCP<Belos::LinearProblem<double, Vectors, Operator>> problem_;
  Teuchos::RCP<Belos::SolverManager<double, Vectors, Operator>> iterative_;
};

}  // namespace

std::unique_ptr<sparse::Solver> TpetraTeam::solver(const Csr& a, const sparse::Entities& owned, const std::vector<Offset>& ids) const {
  return std::make_unique<TrilinosSolver>(a, owned, ids, *this, ranks_);
}

}  // namespace expodyn::distributed
