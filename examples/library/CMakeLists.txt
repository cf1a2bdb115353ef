cmake_minimum_required(VERSION 3.16)
project(diffusion LANGUAGES CXX)

find_package(sparse_expm REQUIRED)
add_executable(diffusion diffusion.cpp)
target_link_libraries(diffusion PRIVATE sparse_expm::sparse_expm)
