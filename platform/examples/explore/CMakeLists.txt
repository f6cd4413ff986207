cmake_minimum_required(VERSION 3.18)
project(explore LANGUAGES CXX)

if(NOT TARGET linxsim::tools)
  find_package(linxsim 1 REQUIRED COMPONENTS tools)
endif()

add_executable(explore main.cpp)
target_link_libraries(explore PRIVATE linxsim::tools)
