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

include(GNUInstallDirs)
include(cmake/compiler.cmake)

add_subdirectory(lib)
add_subdirectory(app/sparse_expm)
if(EXPODYN_SOLVER)
  include(cmake/trilinos.cmake)
  include(cmake/vtk.cmake)
  add_subdirectory(models)
  add_subdirectory(postprocess)
  add_subdirectory(app)
endif()
if(EXPODYN_BENCHMARKS)
  add_subdirectory(bench)
endif()
