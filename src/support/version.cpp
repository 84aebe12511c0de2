#include "support/version.hpp"

#include <rfrk/rfrk.h>
#include <sundials/sundials_version.h>

#include <array>

#include "support/error.hpp"

namespace rfrk::detail {

void require_own_sundials() {
  int major = 0;
  int minor = 0;
  int patch = 0;
  std::array<char, 256> label{};
  SUNDIALSGetVersionNumber(&major, &minor, &patch, label.data(), label.size());
  if (major == SUNDIALS_VERSION_MAJOR && minor == SUNDIALS_VERSION_MINOR) return;
  fail(RFRK_UNSUPPORTED,
       "rfrk was built with SUNDIALS %s, but the program has loaded SUNDIALS %d.%d.%d; build rfrk "
       "with that one, or change the library path",
       SUNDIALS_VERSION, major, minor, patch);
}

}  // namespace rfrk::detail
