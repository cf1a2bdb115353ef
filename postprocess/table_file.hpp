// A CSV file that grows by whole rows.
#pragma once

#include "lib/io/files.hpp"
#include "lib/io/progress.hpp"
#include "lib/sparse/csr.hpp"

namespace expodyn::postprocess {

class TableFile {
 public:
  /// Starts the file or, with `length` from length_with_rows, continues it from there.
  TableFile(const io::Path& path, const std::vector<std::string>& columns, Offset length = 0);

  /// The bytes of the header and the first `rows` rows. Refuses a file that has fewer, or other columns.
  static Offset length_with_rows(const io::Path& path, const std::vector<std::string>& columns, Offset rows);

  /// Numbers are the shortest that read back exactly. Rows reach the disk within a second.
  void add_row(double time, std::span<const double> values);
  void flush();
  void sync();

 private:
  io::OutputFile file_;
  std::string pending_;
  io::Stopwatch since_flush_;
};

}  // namespace expodyn::postprocess
