#include "support/error.hpp"

#include <arkode/arkode.h>

#include <cstdarg>
#include <new>
#include <utility>

namespace rfrk::detail {
namespace {

thread_local Message latest_message{};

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
  if (file_ != nullptr) std::fprintf(file_, "[rfrk warning] %s\n", text);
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
  if (file_ != nullptr) std::fprintf(file_, "[rfrk error] %s\n", message_.data());
  return flag_;
}

void FailureLog::record_setback(const char* call, const char* epilogue) noexcept {
  std::FILE* const file = std::exchange(file_, nullptr);
  record_current(call, epilogue);
  file_ = file;
  if (!std::exchange(had_setback_, true)) warn(message());
}

void FailureLog::rethrow_foreign() {
  if (foreign_) std::rethrow_exception(std::exchange(foreign_, nullptr));
}

const char* FailureLog::thread_message() { return latest_message.data(); }

}  // namespace rfrk::detail
