cmake_minimum_required(VERSION 3.18)
project(engine LANGUAGES CXX)

if(NOT TARGET linxsim::soc)
  find_package(linxsim 1 REQUIRED COMPONENTS soc)
endif()

add_executable(engine main.cpp)
target_link_libraries(engine PRIVATE linxsim::soc)
