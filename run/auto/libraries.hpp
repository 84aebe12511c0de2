// The program's SUNDIALS and librfrk, which are both looked up at run time.
#pragma once

#include <rfrk/rfrk.h>

#include <string>
#include <vector>

#include "support/compat.hpp"

namespace rfrk::run {

using real = sunrealtype;

/// Ends the process with a message. This is for a request that cannot be met.
[[noreturn]] void refuse(const std::string& cause);
bool has_refused();

/// The paths of the shared libraries in this process, but for librfrk_auto.
std::vector<std::string> loaded_libraries();

bool arkode_is_loaded();

/// Refuses a SUNDIALS other than the one that rfrk was built with.
void* sundials_symbol(const char* name);

/// Loads the librfrk that lies beside librfrk_auto.
void* rfrk_symbol(const char* name);

bool belongs_to_rfrk(void* function);

}  // namespace rfrk::run

#define RFRK_LOOK_UP(finder, name)                                                   \
  ([] {                                                                              \
    static const auto function = reinterpret_cast<decltype(&(name))>(finder(#name)); \
    return function;                                                                 \
  }())

/// SUNDIALS's own function of this name, past the one that librfrk_auto defines.
#define SUNDIALS_FN(name) RFRK_LOOK_UP(rfrk::run::sundials_symbol, name)

/// A call that serves every module. Before 7.1, ERKStep's forward to code that all share.
#define ARKODE_FN(call) SUNDIALS_FN(RFRK_ARKODE(ERKStep, call))

#define RFRK_FN(name) RFRK_LOOK_UP(rfrk::run::rfrk_symbol, name)
