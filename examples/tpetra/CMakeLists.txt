cmake_minimum_required(VERSION 3.16)
project(ring LANGUAGES C CXX)

find_package(sparse_expm REQUIRED COMPONENTS Tpetra)
add_executable(ring ring.cpp)
target_link_libraries(ring PRIVATE sparse_expm::tpetra)
