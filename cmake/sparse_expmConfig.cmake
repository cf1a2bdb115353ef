# find_package(sparse_expm) gives sparse_expm::sparse_expm.
# With COMPONENTS Tpetra it also gives sparse_expm::tpetra, which needs Trilinos and MPI, and C among the languages.
include(${CMAKE_CURRENT_LIST_DIR}/sparse_expm_targets.cmake)

foreach(component IN LISTS sparse_expm_FIND_COMPONENTS)
  set(sparse_expm_${component}_FOUND FALSE)
  if(component STREQUAL "Tpetra" AND EXISTS ${CMAKE_CURRENT_LIST_DIR}/sparse_expm_tpetra_targets.cmake)
    find_package(MPI QUIET COMPONENTS C)
    if(MPI_FOUND)
      include(${CMAKE_CURRENT_LIST_DIR}/sparse_expm_tpetra_targets.cmake)
      set(sparse_expm_Tpetra_FOUND TRUE)
    endif()
  endif()
  if(NOT sparse_expm_${component}_FOUND AND sparse_expm_FIND_REQUIRED_${component})
    set(sparse_expm_FOUND FALSE)
    set(sparse_expm_NOT_FOUND_MESSAGE "The component ${component} is not installed, or MPI for C is not found.")
  endif()
endforeach()
