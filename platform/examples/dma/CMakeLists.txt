cmake_minimum_required(VERSION 3.18)
project(dma LANGUAGES CXX)

if(NOT TARGET linxsim::soc)
  find_package(linxsim 1 REQUIRED COMPONENTS soc)
endif()

add_executable(dma main.cpp)
target_link_libraries(dma PRIVATE linxsim::soc)
