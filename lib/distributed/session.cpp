#include "lib/distributed/session.hpp"

#include <mpi.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <iostream>
#include <thread>

#include "lib/distributed/team.hpp"
#include "lib/io/command.hpp"
#include "lib/io/progress.hpp"
#include "lib/sparse/parallel.hpp"

namespace expodyn::distributed {
namespace {

bool has_launcher() {
  constexpr std::array marks{"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "PMIX_RANK"};
  return std::any_of(marks.begin(), marks.end(), [](const char* name) { return std::getenv(name) != nullptr; });
}

/// Most failures strike all ranks alike: they then meet here, and end in good order. If they do not, the others are
/// waiting for this rank somewhere, and only an abort can end them. Higher ranks wait longer, so that one speaks.
void end_after_failure(const std::string& line, int status, int rank, MPI_Comm failures) {
  MPI_Request meeting = MPI_REQUEST_NULL;
  MPI_Ibarrier(failures, &meeting);
  const double patience = 2 + std::log2(1 + rank);
  int met = 0;
  for (const io::Stopwatch clock; met == 0 && clock.seconds() < patience;) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
    MPI_Test(&meeting, &met, MPI_STATUS_IGNORE);
  }
  if (met == 0 || rank == 0) std::cerr << line << std::flush;
  if (met == 0) MPI_Abort(MPI_COMM_WORLD, status);
}

}  // namespace

int run_on_ranks(const std::string& program, const std::function<int(const sparse::Team&)>& command) {
  if (!has_launcher()) return io::run_command(program, [&] { return command(sparse::Team::alone()); });
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm failures = MPI_COMM_NULL;
  MPI_Comm_dup(MPI_COMM_WORLD, &failures);
  int rank = 0;
  MPI_Comm_rank(failures, &rank);
  const int status = io::run_command(program, [&]() -> int {
    try {
      const auto team = start_world();
      const int share = static_cast<int>(std::thread::hardware_concurrency()) / team->ranks_on_this_machine();
      const sparse::ThreadScope threads(
          std::getenv("OMP_NUM_THREADS") != nullptr ? 0 : std::clamp(share, 1, sparse::thread_count()));
      return command(team->size() == 1 ? sparse::Team::alone() : *team);
    } catch (const std::exception&) {
      const io::Failure failure = io::current_failure();
      end_after_failure(program + ": error: " + failure.message + '\n', failure.status, rank, failures);
      int leaders_status = failure.status;
      MPI_Bcast(&leaders_status, 1, MPI_INT, 0, failures);
      return leaders_status;
    }
  });
  end_world();
  MPI_Finalize();
  return status;
}

}  // namespace expodyn::distributed
