// Messages by way of a context's logger.
#pragma once

#include <sundials/sundials_context.h>

namespace rfrk::detail {

/// Each returns false if there is no logger to take the message: the context is null, or SUNDIALS
/// is older than 7 or was built without logging. With an untouched logger both reach stderr.
bool log_error(SUNContext context, const char* text);
bool log_warning(SUNContext context, const char* text);

}  // namespace rfrk::detail
