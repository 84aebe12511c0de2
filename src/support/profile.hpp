// A region of SUNDIALS's profiler.
#pragma once

#include <sundials/sundials_context.h>
#include <sundials/sundials_profiler.h>

namespace rfrk::detail {

/// Times its own life under `name`. It compiles to nothing unless SUNDIALS was built for profiling.
class ProfileMark {
 public:
#ifdef SUNDIALS_BUILD_WITH_PROFILING
  /// The context may be null. The profiler keeps `name`, so it should be a literal.
  ProfileMark(SUNContext context, const char* name) : name_(name), marks_(context != nullptr) {
    if (!marks_) return;
    SUNContext_GetProfiler(context, &profiler_);
    SUNDIALS_MARK_BEGIN(profiler_, name_);
  }
  ~ProfileMark() {
    if (marks_) SUNDIALS_MARK_END(profiler_, name_);
  }
#else
  ProfileMark(SUNContext /*context*/, const char* /*name*/) {}
  ~ProfileMark() = default;
#endif
  ProfileMark(const ProfileMark&) = delete;
  ProfileMark& operator=(const ProfileMark&) = delete;

#ifdef SUNDIALS_BUILD_WITH_PROFILING
 private:
  SUNProfiler profiler_ = nullptr;  ///< stays null under Caliper
  const char* name_;
  bool marks_;
#endif
};

}  // namespace rfrk::detail
