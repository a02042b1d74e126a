cmake_minimum_required(VERSION 3.18...3.30)
project(crosscut LANGUAGES CXX)

option(CROSSCUT_WERROR "Treat compiler warnings as errors" OFF)
set(CROSSCUT_SANITIZE OFF CACHE STRING "Sanitizers: address (with UBSan), thread, or OFF")

if(NOT IS_DIRECTORY "${CMAKE_CURRENT_SOURCE_DIR}/src/crosscut/adapters")
  message(FATAL_ERROR
    "src/crosscut/adapters must be a symbolic link to ../../adapters, or the package would lack "
    "its adapters. Clone again with `git clone -c core.symlinks=true`.")
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)
find_package(Threads REQUIRED)

# Boost.Multiprecision's headers: those that pip has fetched for the build, or else the system's.
execute_process(
  COMMAND "${Python_EXECUTABLE}" -c "import libboost_headers as boost; print(boost.__path__[0])"
  OUTPUT_VARIABLE boost_package OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_path(boost_headers boost/multiprecision/cpp_int.hpp HINTS "${boost_package}/include"
  NO_CMAKE_FIND_ROOT_PATH REQUIRED)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/kernels/*.cpp)
if(CROSSCUT_SANITIZE)
  if(CROSSCUT_SANITIZE MATCHES "^(address|ON)$")
    set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  elseif(CROSSCUT_SANITIZE STREQUAL "thread")
    set(sanitizers -fsanitize=thread)
  else()
    message(FATAL_ERROR "CROSSCUT_SANITIZE is ${CROSSCUT_SANITIZE}, not address, thread or OFF.")
  endif()
  nanobind_add_module(_kernels NOMINSIZE NOSTRIP NB_SUPPRESS_WARNINGS ${sources})
  # Optimising instrumented code takes longer than the tests would gain by it.
  target_compile_options(_kernels PRIVATE ${sanitizers} -Og -g1 -D_GLIBCXX_ASSERTIONS)
  set_source_files_properties(src/kernels/semidefinite/descent.cpp  # one huge function otherwise
    PROPERTIES COMPILE_OPTIONS -fno-inline SKIP_PRECOMPILE_HEADERS ON)
  target_link_options(_kernels PRIVATE ${sanitizers})
else()
  nanobind_add_module(_kernels NOMINSIZE NB_SUPPRESS_WARNINGS ${sources})
endif()

# pip's build is a unity build, which reads the headers once for each folder and inlines across its
# files. So the private names in one folder must differ.
set_target_properties(_kernels PROPERTIES UNITY_BUILD_MODE GROUP)
foreach(source IN LISTS sources)
  string(REGEX REPLACE ".*/(.*)/.*" "\\1" folder "${source}")
  set_source_files_properties("${source}" PROPERTIES UNITY_GROUP "${folder}")
endforeach()

target_link_libraries(_kernels PRIVATE Threads::Threads)
target_include_directories(_kernels PRIVATE src/kernels)
target_include_directories(_kernels SYSTEM PRIVATE "${boost_headers}")
target_precompile_headers(_kernels PRIVATE <algorithm> <chrono> <memory> <numeric> <random> <span>)
target_compile_options(_kernels PRIVATE -Wall -Wextra -Wshadow)
if(CROSSCUT_WERROR)
  target_compile_options(_kernels PRIVATE -Werror)
endif()

install(TARGETS _kernels LIBRARY DESTINATION crosscut)
