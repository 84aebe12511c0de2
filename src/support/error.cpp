#include "support/error.hpp"

#include <arkode/arkode.h>

#include <cstdarg>
#include <new>
#include <utility>

#include "support/logger.hpp"

namespace rfrk::detail {
namespace {

thread_local Message latest_message{};

void print(std::FILE* file, const char* kind, const char* text) {
  if (file != nullptr) std::fprintf(file, "[rfrk %s] %s\n", kind, text);
}

}  // namespace

void fail(int flag, const char* format, ...) {
  Message message{};
  std::va_list values;
  va_start(values, format);
  std::vsnprintf(message.data(), message.size(), format, values);
  va_end(values);
  throw Failure(flag, message);
}

void fail_for_this_step(int flag, const char* format, ...) {
  Message message{};
  std::va_list values;
  va_start(values, format);
  std::vsnprintf(message.data(), message.size(), format, values);
  va_end(values);
  throw StepFailure(flag, message);
}

void FailureLog::warn(const char* text) const {
  if (file_ || !log_warning(context_, text)) print(file_.value_or(stderr), "warning", text);
}

int FailureLog::record_current(const char* call, const char* epilogue) noexcept {
  const auto keep = [&](int flag, const char* kind, const char* cause) {
    flag_ = flag;
    std::snprintf(message_.data(), message_.size(), "%s: %s%s%s", call, kind, cause, epilogue);
  };
  bool foreign = false;
  try {
    throw;
  } catch (const Failure& failure) {
    keep(failure.flag(), "", failure.what());
  } catch (const std::bad_alloc&) {
    keep(ARK_MEM_FAIL, "", "out of memory");
  } catch (const std::exception& error) {
    keep(ARK_UNRECOGNIZED_ERROR, "a callback threw an exception: ", error.what());
    foreign = true;
  } catch (...) {
    keep(ARK_UNRECOGNIZED_ERROR, "", "a callback threw an exception");
    foreign = true;
  }
  foreign_ = foreign ? std::current_exception() : nullptr;
  ++count_;
  latest_message = message_;
  if (file_ || !log_error(context_, message())) print(file_.value_or(stderr), "error", message());
  return flag_;
}

int FailureLog::record_without_context(const char* call) noexcept {
  SUNContext context = std::exchange(context_, nullptr);
  record_current(call);
  context_ = context;
  return flag_;
}

void FailureLog::record_setback(const char* call, const char* epilogue) noexcept {
  const std::optional<std::FILE*> file = std::exchange(file_, nullptr);
  record_current(call, epilogue);
  file_ = file;
  if (!std::exchange(had_setback_, true)) warn(message());
}

void FailureLog::rethrow_foreign() {
  if (foreign_) std::rethrow_exception(std::exchange(foreign_, nullptr));
}

const char* FailureLog::thread_message() { return latest_message.data(); }

}  // namespace rfrk::detail
