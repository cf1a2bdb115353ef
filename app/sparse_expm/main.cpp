// The command line of sparse-expm.
#include <CLI/CLI.hpp>

#include "app/sparse_expm/tool.hpp"
#include "lib/io/command.hpp"

int main(int argc, char** argv) {
  using namespace expodyn;
  return io::run_command("sparse-expm", [&]() -> int {
    CLI::App program("The exponential exp(T*H) of a sparse matrix, filtered to a tolerance.", "sparse-expm");
    app::ToolArguments arguments;
    program.set_version_flag("--version", "sparse-expm " EXPODYN_VERSION);
    program.add_option("matrix", arguments.matrix, "H, as a Matrix Market file; may be gzipped")->required();
    program.add_option("-o,--output", arguments.output, "Where to write the result; without it, only a report");
    program.add_option("--scale", arguments.scale, "T")->capture_default_str();
    program.add_option("--tolerance", arguments.tolerance, "Truncation plus filtering, over the result's norm")
        ->capture_default_str();
    program.add_option("--report", arguments.report, "Where to write the report, as JSON");
    program.add_option("--threads", arguments.threads, "Default: all cores")->check(CLI::Range(1, 4096));
    auto* apply = program.add_option("--apply", arguments.apply, "V, as a Matrix Market file: write exp(T*H)*V");
    program.add_flag("--diagonal", arguments.diagonal, "Write the diagonal, as one column")->excludes(apply);
    program.add_option("--variant", arguments.variant, "paper: the algorithm of Wu et al. (2020), as published")
        ->check(CLI::IsMember({"default", "paper"}));
    program.add_option("--max-memory", arguments.max_memory, "Such as 4GiB; default: most of what is available");
    program.add_flag("-q,--quiet", arguments.quiet, "Warnings and errors only");
    try {
      program.parse(argc, argv);
    } catch (const CLI::ParseError& error) {
      return program.exit(error) == 0 ? io::done : io::bad_input;
    }
    app::run_tool(arguments);
    return io::done;
  });
}
