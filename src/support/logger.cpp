#include "support/logger.hpp"

#include <cstdio>
#include <cstdlib>

#include "support/compat.hpp"

#if RFRK_HAVE_LOGGER
#include <sundials/sundials_logger.h>
#endif

namespace rfrk::detail {

#if RFRK_HAVE_LOGGER

namespace {

SUNLogger logger_of(SUNContext context) {
  SUNLogger logger = nullptr;
  if (context != nullptr) SUNContext_GetLogger(context, &logger);
  return logger;
}

bool queue(SUNLogger logger, SUNLogLevel level, const char* label, const char* text) {
  if (SUNLogger_QueueMsg(logger, level, "rfrk", label, "%s", text) != SUN_SUCCESS) return false;
  SUNLogger_Flush(logger, level);  // the application may abort next
  return true;
}

}  // namespace

bool log_error(SUNContext context, const char* text) {
  SUNLogger logger = logger_of(context);
  return logger != nullptr && queue(logger, SUN_LOGLEVEL_ERROR, "error", text);
}

// An untouched logger prints warnings on stdout, in the middle of the application's results.
bool log_warning(SUNContext context, const char* text) {
  SUNLogger logger = logger_of(context);
  if (logger == nullptr) return false;
#if SUNDIALS_LOGGING_LEVEL >= 2
  if (std::getenv("SUNLOGGER_WARNING_FILENAME") != nullptr) {
    return queue(logger, SUN_LOGLEVEL_WARNING, "warning", text);
  }
#endif
#if SUNDIALS_LOGGING_LEVEL >= 2 && RFRK_HAVE_LOGGER_FILES
  std::FILE* file = nullptr;
  SUNLogger_GetWarningFile(logger, &file);
  if (file == stdout) SUNLogger_SetWarningFile(logger, stderr);
  const bool taken = queue(logger, SUN_LOGLEVEL_WARNING, "warning", text);
  if (file == stdout) SUNLogger_SetWarningFile(logger, stdout);
  return taken;
#else
  // This logger does not say where its warnings go, so ours go with its errors.
  return queue(logger, SUN_LOGLEVEL_ERROR, "warning", text);
#endif
}

#else

bool log_error(SUNContext /*context*/, const char* /*text*/) { return false; }
bool log_warning(SUNContext /*context*/, const char* /*text*/) { return false; }

#endif

}  // namespace rfrk::detail
