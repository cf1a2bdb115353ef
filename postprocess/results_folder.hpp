// The folder that a run writes into.
#pragma once

#include <optional>
#include <set>
#include <vector>

#include "lib/io/files.hpp"

namespace expodyn::postprocess {

/// A list in the folder names every file that runs have written there. Only those are ever replaced or deleted. A lock
/// on the list keeps other runs out, and ends with the process, however that ends.
class ResultsFolder {
 public:
  /// Changes no result yet. Refuses a folder that another run is using, or in which others' files have our names.
  explicit ResultsFolder(io::Path path);
  ResultsFolder(const ResultsFolder&) = delete;
  ResultsFolder& operator=(const ResultsFolder&) = delete;
  ~ResultsFolder();

  /// Deletes what earlier runs wrote, but for the names that begin like one in `keep`, up to its ending.
  void clear(const std::vector<std::string>& keep = {});

  /// Notes that a file is ours, before it is written, and returns its path.
  io::Path claim(const std::string& name);

 private:
  void refuse_strangers() const;

  io::Path path_;
  int lock_ = -1;
  std::set<std::string> ours_;
  std::optional<io::OutputFile> list_;
};

namespace file_name {
constexpr const char* probes = "probes.csv";
constexpr const char* energy = "energy.csv";
constexpr const char* series = "fields.pvd";
constexpr const char* summary = "summary.json";
constexpr const char* resolved = "resolved.yaml";
constexpr const char* validation = "validation.json";
constexpr const char* checkpoint = "checkpoint.bin";
}  // namespace file_name

/// "fields/frame_000120", to which a piece's number and an ending are added.
std::string frame_stem(std::int64_t step);

}  // namespace expodyn::postprocess
