// Matrix Market files: every field and symmetry, coordinate and array, plain or gzipped.
#pragma once

#include <string>
#include <variant>

#include "lib/io/errors.hpp"
#include "lib/io/files.hpp"
#include "lib/sparse/csr.hpp"

namespace expodyn::sparse {

/// Rows and columns beyond this are refused.
constexpr Offset most_rows = 250'000'000;

using AnyMatrix = std::variant<Csr, CsrMatrix<Complex>>;

/// Whether to keep entry (i, j) and its mirror image.
using EntryFilter = std::function<bool(Index i, Index j)>;

/// `name` is for messages. Repeated entries are summed. The text is never held whole, nor what a filter leaves out.
AnyMatrix parse_matrix_market(const io::TextSource& source, const std::string& name, const Notice& notice,
                              const EntryFilter& keep = nullptr);
AnyMatrix parse_matrix_market(std::string text, const std::string& name, const Notice& notice);
AnyMatrix read_matrix_market(const io::Path& path, const Notice& notice);
/// Refuses a complex matrix.
Csr read_real_matrix_market(const io::Path& path, const Notice& notice, const EntryFilter& keep = nullptr);

/// Numbers are the shortest that read back exactly. A name that ends in .gz is compressed.
template <class Scalar>
void write_matrix_market(const io::Path& path, const CsrMatrix<Scalar>& a);
template <class Scalar>
void write_matrix_market(const io::Path& path, const DenseMatrix<Scalar>& a);

}  // namespace expodyn::sparse
