// Failures inside the library. The C entry points turn them into flags.
#pragma once

#include <sundials/sundials_context.h>

#include <array>
#include <cstdio>
#include <exception>
#include <optional>

namespace rfrk::detail {

using Message = std::array<char, 768>;

class Failure : public std::exception {
 public:
  Failure(int flag, const Message& message) : flag_(flag), message_(message) {}
  [[nodiscard]] int flag() const { return flag_; }
  [[nodiscard]] const char* what() const noexcept override { return message_.data(); }

 private:
  int flag_;
  Message message_;
};

/// Throws a Failure whose message is formatted as by printf.
[[noreturn, gnu::cold, gnu::format(printf, 2, 3)]] void fail(int flag, const char* format, ...);

/// A failure that a shorter step may not meet.
class StepFailure : public Failure {
 public:
  using Failure::Failure;
};
[[noreturn, gnu::cold, gnu::format(printf, 2, 3)]] void fail_for_this_step(int flag,
                                                                           const char* format, ...);

/// The latest failure of one handle, and where it is reported.
class FailureLog {
 public:
  /// A file, which may be null for silence, comes before the context's logger.
  void set_file(std::FILE* file) { file_ = file; }
  void set_context(SUNContext context) { context_ = context; }
  void warn(const char* text) const;

  /// Records the exception being handled as a failure of `call`, and returns its flag.
  int record_current(const char* call, const char* epilogue = "") noexcept;

  /// The same for a call that may come after the application has freed the context.
  int record_without_context(const char* call) noexcept;

  /// The same for a failure that the caller may yet recover from. Only the first is printed, as a
  /// warning.
  void record_setback(const char* call, const char* epilogue) noexcept;

  [[nodiscard]] int flag() const { return flag_; }
  [[nodiscard]] const char* message() const { return message_.data(); }
  [[nodiscard]] long count() const { return count_; }

  /// If the latest failure was an exception of the application's, throws that.
  void rethrow_foreign();

  /// The message that the calling thread recorded last, in any log.
  static const char* thread_message();

 private:
  std::optional<std::FILE*> file_;
  SUNContext context_ = nullptr;
  int flag_ = 0;
  long count_ = 0;
  std::exception_ptr foreign_;
  bool had_setback_ = false;
  Message message_{};
};

/// Runs `body`, which returns a flag, so that no exception leaves it.
template <class Body>
int guarded(FailureLog& log, const char* call, Body&& body) noexcept {
  try {
    return body();
  } catch (...) {
    return log.record_current(call);
  }
}

}  // namespace rfrk::detail
