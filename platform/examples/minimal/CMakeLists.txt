cmake_minimum_required(VERSION 3.18)
project(minimal LANGUAGES CXX)

if(NOT TARGET linxsim::model)
  find_package(linxsim 1 REQUIRED)
endif()

add_executable(minimal main.cpp)
target_link_libraries(minimal PRIVATE linxsim::model)
