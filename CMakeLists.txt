cmake_minimum_required(VERSION 3.25)
project(
  Expodyn
  VERSION 0.1.0
  DESCRIPTION "Structural dynamics and non-Fourier heat by the filtered sparse matrix exponential"
  LANGUAGES C CXX)

option(EXPODYN_SOLVER "Build expodyn, which needs deal.II, Trilinos and VTK, beside sparse-expm" ON)
option(EXPODYN_TESTS "Build the tests" OFF)
option(EXPODYN_BENCHMARKS "Build the benchmark programs" OFF)
option(EXPODYN_WARNINGS_AS_ERRORS "Stop at a compiler warning" OFF)
option(EXPODYN_SANITIZE "Check addresses and undefined behaviour at run time" OFF)
option(EXPODYN_FUZZ "Build the fuzzer; needs Clang" OFF)

include(GNUInstallDirs)
include(cmake/compiler.cmake)

if(EXPODYN_SOLVER)
  include(cmake/trilinos.cmake)
  include(cmake/vtk.cmake)
endif()

add_subdirectory(lib)
add_subdirectory(app/sparse_expm)
if(EXPODYN_SOLVER)
  add_subdirectory(models)
  add_subdirectory(postprocess)
  add_subdirectory(app)
endif()
if(EXPODYN_BENCHMARKS)
  add_subdirectory(bench)
endif()
if(EXPODYN_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(EXPODYN_FUZZ)
  add_executable(fuzz-parsers tests/fuzz/parsers.cpp)
  target_link_libraries(fuzz-parsers PRIVATE expodyn_app -fsanitize=fuzzer)
else()
  include(cmake/install.cmake)
endif()
