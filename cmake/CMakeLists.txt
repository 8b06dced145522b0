# The compiled core. If this fails, the package is installed without it: see ../pyproject.toml.
cmake_minimum_required(VERSION 3.21...4.0)
project(cellfree LANGUAGES CXX)

option(CELLFREE_STRICT "Treat warnings as errors" OFF)
option(CELLFREE_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

cmake_path(SET home NORMALIZE "${CMAKE_SOURCE_DIR}/../cellfree/_native")

# The package compares this with its sources, so that a stale build is never run.
# GLOB would take [, * and ? in the folder's own path for wildcards.
string(REGEX REPLACE "([[*?])" "[\\1]" escaped_home "${home}")
file(GLOB sources CONFIGURE_DEPENDS RELATIVE "${home}" "${escaped_home}/src/*.[ch]pp")
set(hashes "")
foreach(source IN LISTS sources)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${home}/${source}")
  file(SHA256 "${home}/${source}" hash)
  string(APPEND hashes "${hash}")
endforeach()
string(SHA256 digest "${hashes}")

# A module for each instruction set. As one library, the linker could hand an old processor
# a function that was compiled for a new one.
function(add_kernel instructions)
  set(target kernel_${instructions})
  nanobind_add_module(${target} NOMINSIZE NB_SUPPRESS_WARNINGS NB_DOMAIN cellfree_${instructions} "${home}/src/module.cpp")
  target_compile_features(${target} PRIVATE cxx_std_20)
  target_compile_definitions(${target} PRIVATE CELLFREE_MODULE=${target} CELLFREE_SOURCE_DIGEST="${digest}")
  if(NOT MSVC)
    target_compile_options(${target} PRIVATE -fno-math-errno ${ARGN})
  endif()
  if(CELLFREE_STRICT)
    target_compile_options(${target} PRIVATE -Wall -Wextra -Wpedantic -Wshadow -Werror)
  endif()
  if(CELLFREE_SANITIZE)
    target_compile_options(${target} PRIVATE -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_link_options(${target} PRIVATE -fsanitize=address,undefined)
  endif()
  if(SKBUILD_STATE STREQUAL "editable")
    set_target_properties(${target} PROPERTIES LIBRARY_OUTPUT_DIRECTORY "$<1:${home}>")
  endif()
  install(TARGETS ${target} LIBRARY DESTINATION cellfree/_native)
endfunction()

add_kernel(baseline)
# Microsoft's compiler has no vector types, and GCC on Windows does not align the stack for AVX.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64|amd64)$"
   AND NOT CMAKE_OSX_ARCHITECTURES MATCHES arm64
   AND NOT (MSVC OR MINGW OR CYGWIN))
  add_kernel(avx2 -mavx2 -mfma -mbmi)
  add_kernel(avx512 -mavx512f -mavx512dq -mavx512vl -mavx512bw -mfma -mbmi -mprefer-vector-width=512)
endif()
