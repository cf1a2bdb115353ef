// Benchmarks E3, E4 and E6: the exponential, then its product with many vectors. Prints a line of JSON.
//
//   bench-vectors H.mtx V.bin PRODUCT.bin      the blocks are raw doubles, column by column
#include <fmt/core.h>

#include <cstring>

#include "lib/io/command.hpp"
#include "lib/io/memory.hpp"
#include "lib/io/progress.hpp"
#include "lib/sparse/matrix_market.hpp"
#include "sparse_expm/expm.hpp"

int main(int argc, char** argv) {
  using namespace expodyn;
  return io::run_command("bench-vectors", [&] {
    if (argc != 4) refuse("usage: bench-vectors H.mtx V.bin PRODUCT.bin");
    const Csr h = sparse::read_real_matrix_market(argv[1], nullptr);
    DenseMatrix<double> v{h.rows};
    {
      const std::string bytes = io::read_bytes(argv[2]);
      v.value.resize(bytes.size() / sizeof(double));
      v.columns = static_cast<Index>(v.value.size() / h.rows);
      std::memcpy(v.value.data(), bytes.data(), v.value.size() * sizeof(double));
    }
    const io::Stopwatch unformed;
    sparse_expm::expm_multiply(h, v);
    const double action_seconds = unformed.seconds();

    const io::Stopwatch formed;
    const sparse_expm::Exponential exponential(h);
    const auto product = exponential.apply(v);
    fmt::print(R"({{"seconds": {}, "exponential_seconds": {}, "action_seconds": {}, "width": {}, "memory": {}}})"
               "\n",
               formed.seconds(), exponential.report().seconds, action_seconds,
               double(exponential.report().nonzeros) / h.rows, io::peak_memory());
    io::write_atomically(argv[3],
                         {reinterpret_cast<const char*>(product.value.data()), product.value.size() * sizeof(double)});
    return 0;
  });
}
