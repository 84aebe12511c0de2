// Whether the SUNDIALS that is loaded is the one that the library was built with.
#pragma once

namespace rfrk::detail {

/// Fails unless the major and minor versions agree. Minor versions share a soname, but not the
/// table of vector operations or the meaning of the callbacks. Comes before any other use of
/// SUNDIALS.
void require_own_sundials();

}  // namespace rfrk::detail
