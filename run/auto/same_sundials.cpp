#include "auto/same_sundials.hpp"

#include <dlfcn.h>

#include <array>
#include <cstdint>

#include "auto/libraries.hpp"

namespace rfrk::run {
namespace {

template <class Function>
Function symbol(void* library, const char* name) {
  return reinterpret_cast<Function>(dlsym(library, name));
}

/// How the version differs, or nothing. Patch releases keep their interface.
std::string other_version(void* arkode) {
  const auto ask =
      symbol<int (*)(int*, int*, int*, char*, int)>(arkode, "SUNDIALSGetVersionNumber");
  int major = 0;
  int minor = 0;
  int patch = 0;
  std::array<char, 64> label{};
  if (ask == nullptr || ask(&major, &minor, &patch, label.data(), label.size()) != 0) {
    return "of an unknown version";
  }
  if (major == SUNDIALS_VERSION_MAJOR && minor == SUNDIALS_VERSION_MINOR) return "";
  return std::to_string(major) + '.' + std::to_string(minor) + '.' + std::to_string(patch);
}

/// No call tells how SUNDIALS was configured. A table's numbers give the precision away, and the
/// call that measures a table writes an index.
std::string other_types(void* arkode) {
  using Index = std::int64_t;
  const auto load =
      symbol<decltype(&ARKodeButcherTable_LoadERK)>(arkode, "ARKodeButcherTable_LoadERK");
  const auto measure =
      symbol<void (*)(ARKodeButcherTable, Index*, Index*)>(arkode, "ARKodeButcherTable_Space");
  const auto release =
      symbol<decltype(&ARKodeButcherTable_Free)>(arkode, "ARKodeButcherTable_Free");
  if (load == nullptr || measure == nullptr || release == nullptr) return "";
  ARKodeButcherTable table = load(ARKODE_ZONNEVELD_5_3_4);
  if (table == nullptr) return "";
  const bool same_precision = table->b[0] == real(1) / 6;
  std::array<Index, 2> sizes = {-1, -1};
  measure(table, sizes.data(), &sizes[1]);
  release(table);
  if (!same_precision) return "in another precision";
  const bool wide = sizes[0] >= 0 && sizes[0] <= INT32_MAX;
  if (wide == (sizeof(sunindextype) == sizeof(Index))) return "";
  return wide ? "with 64-bit indices" : "with 32-bit indices";
}

/// From 7 on, MPI changes the type of every communicator.
std::string other_mpi([[maybe_unused]] void* arkode) {
#if RFRK_SUNDIALS_SINCE(7, 0)
  const bool has_mpi = dlsym(arkode, "SUNMPIAbortErrHandlerFn") != nullptr;
  if (has_mpi != (SUNDIALS_MPI_ENABLED != 0)) return has_mpi ? "with MPI" : "without MPI";
#endif
  return "";
}

}  // namespace

void require_same_sundials(void* arkode, const std::string& path) {
  std::string other = other_version(arkode);
  if (other.empty()) other = other_types(arkode);
  if (other.empty()) other = other_mpi(arkode);
  if (other.empty()) return;
  refuse("The program uses SUNDIALS " + other + " (" + path +
         "), but this rfrk was built with another SUNDIALS, " SUNDIALS_VERSION
         ". Build rfrk with the program's: cmake -DSUNDIALS_ROOT=<its prefix>.");
}

}  // namespace rfrk::run
