#include "bench/tpetra_square.hpp"

#include <fmt/core.h>

#include <TpetraExt_MatrixMatrix.hpp>
#include <Tpetra_Core.hpp>
#include <Tpetra_CrsMatrix.hpp>

#include "lib/io/memory.hpp"

namespace expodyn::bench {

std::string tpetra_square(const Csr& t,
                          const std::function<double(int, const std::function<void()>&)>& median_seconds) {
  using Matrix = Tpetra::CrsMatrix<double>;
  using Global = Matrix::global_ordinal_type;
  int argc = 0;
  char** argv = nullptr;
  const Tpetra::ScopeGuard scope(&argc, &argv);
  const auto ranks = Tpetra::getDefaultComm();
  const auto map = Teuchos::rcp(new Matrix::map_type(t.rows, 0, ranks));
  std::size_t widest = 0;
  for (Index i = 0; i < t.rows; ++i) widest = std::max<std::size_t>(widest, t.row_start[i + 1] - t.row_start[i]);
  Matrix a(map, widest);
  for (Global i = map->getMinGlobalIndex(); i <= map->getMaxGlobalIndex(); ++i) {
    const std::vector<Global> columns(t.column.begin() + t.row_start[i], t.column.begin() + t.row_start[i + 1]);
    a.insertGlobalValues(i, count(columns), &t.value[t.row_start[i]], columns.data());
  }
  a.fillComplete();
  const double seconds = median_seconds(3, [&] {
    Matrix square(map, 0);
    Tpetra::MatrixMatrix::Multiply(a, false, a, false, square);
    ranks->barrier();
  });
  if (ranks->getRank() != 0) return {};
  return fmt::format(R"("seconds": {}, "memory": {})", seconds, io::peak_memory() * ranks->getSize());
}

}  // namespace expodyn::bench
