// What sparse-expm does: read, exponentiate, write, report.
#pragma once

#include <string>

namespace expodyn::app {

struct ToolArguments {
  std::string matrix;
  std::string output;
  std::string report;
  std::string apply;
  std::string variant = "default";
  std::string max_memory;
  double scale = 1;
  double tolerance = 1e-16;
  int threads = 0;
  bool diagonal = false;
  bool quiet = false;
};

void run_tool(const ToolArguments& arguments);

}  // namespace expodyn::app
