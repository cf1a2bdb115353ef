#include "postprocess/table_file.hpp"

#include <fmt/compile.h>
#include <fmt/format.h>

#include <fstream>
#include <utility>

#include "lib/io/errors.hpp"

namespace expodyn::postprocess {
namespace {

std::string header(const std::vector<std::string>& columns) {
  std::string line = "time";
  for (const std::string& name : columns) {
    const bool quoted = name.find_first_of(",\";") != std::string::npos;
    line += quoted ? ",\"" : ",";
    for (const char c : name) line.append(c == '"' ? 2 : 1, c);
    if (quoted) line += '"';
  }
  return line;
}

}  // namespace

TableFile::TableFile(const io::Path& path, const std::vector<std::string>& columns, Offset length)
    : file_(path, length) {
  if (length == 0) file_.write(header(columns) + '\n');
}

Offset TableFile::length_with_rows(const io::Path& path, const std::vector<std::string>& columns, Offset rows) {
  std::ifstream in(path, std::ios::binary);
  std::string line;
  if (!std::getline(in, line) || line != header(columns))
    refuse("cannot resume: {} is missing, or has other columns", path.string());
  for (Offset row = 0; row < rows; ++row) {
    if (!std::getline(in, line) || in.eof())
      refuse("cannot resume: {} has {} rows, and the checkpoint follows {}", path.string(), row, rows);
  }
  return in.tellg();
}

void TableFile::add_row(double time, std::span<const double> values) {
  fmt::format_to(std::back_inserter(pending_), FMT_COMPILE("{}"), time);
  for (const double value : values) fmt::format_to(std::back_inserter(pending_), FMT_COMPILE(",{}"), value + 0.0);
  pending_ += '\n';
  if (pending_.size() > 65536 || since_flush_.seconds() > 0.5) flush();
}

void TableFile::flush() {
  file_.write(std::exchange(pending_, {}));
  since_flush_ = {};
}

void TableFile::sync() {
  flush();
  file_.sync();
}

}  // namespace expodyn::postprocess
