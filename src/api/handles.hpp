// From a C handle to its object, and from an exception to a flag.
#pragma once

#include <cstring>
#include <type_traits>

#include "correction/loop.hpp"
#include "hook/hook.hpp"
#include "stepper/stepper.hpp"
#include "support/version.hpp"

namespace rfrk::detail {

inline constexpr auto kAnyTime = FrontEnd::Activity::stepping;
inline constexpr auto kOutsideEvolve = FrontEnd::Activity::idle;

/// Reads the tag without assuming that the memory is ours.
inline RFRK_::Tag tag_of(const void* handle) {
  RFRK_::Tag tag{};
  std::memcpy(&tag, handle, sizeof tag);
  return tag;
}

/// Object is FrontEnd, Hook, Loop or Stepper.
template <class Object>
Object& object_of(void* handle) {
  if (handle == nullptr) fail(ARK_MEM_NULL, "the handle is NULL");
  const bool stepper = tag_of(handle) == RFRK_::Tag::stepper;
  const bool hook = tag_of(handle) == RFRK_::Tag::hook;
  const bool loop = tag_of(handle) == RFRK_::Tag::loop;
  if constexpr (std::is_same_v<Object, Stepper>) {
    if (!stepper) fail(ARK_ILL_INPUT, "the handle does not come from RFRKStepCreate");
  } else if constexpr (std::is_same_v<Object, Hook>) {
    if (!hook) fail(ARK_ILL_INPUT, "the handle does not come from an RFRKAttach call");
  } else if constexpr (std::is_same_v<Object, Loop>) {
    if (!loop) fail(ARK_ILL_INPUT, "the handle does not come from RFRKCreate");
  } else if (!stepper && !hook && !loop) {
    fail(ARK_ILL_INPUT,
         "the handle comes from neither an RFRKAttach call nor RFRKStepGetCorrection nor "
         "RFRKCreate");
  }
  return static_cast<Object&>(*static_cast<RFRK_*>(handle));
}

/// Runs `body` on the handle's object. It returns a flag, or nothing for success.
/// `Allowed` is the most that may be going on: by default the call changes a setting.
template <class Object, FrontEnd::Activity Allowed = FrontEnd::Activity::postprocessing, class Body>
int call_on(void* handle, const char* call, Body&& body) noexcept {
  Object* object = nullptr;
  try {
    object = &object_of<Object>(handle);
    object->require_at_most(Allowed);
    if constexpr (std::is_void_v<decltype(body(*object))>) {
      body(*object);
      return ARK_SUCCESS;
    } else {
      return body(*object);
    }
  } catch (...) {
    if (object == nullptr) return FailureLog().record_current(call);
    // A handle may still be asked for its figures when all of SUNDIALS's objects are gone.
    return Allowed == kAnyTime ? object->log().record_without_context(call)
                               : object->log().record_current(call);
  }
}

inline SUNContext context_of(N_Vector v) { return v != nullptr ? v->sunctx : nullptr; }

/// Runs `body` where there is no handle yet.
template <class Body>
int call_alone(const char* call, Body&& body, SUNContext context = nullptr) noexcept {
  FailureLog log;
  log.set_context(context);
  return guarded(log, call, [&] {
    body();
    return ARK_SUCCESS;
  });
}

/// Runs `create`, which returns a new front end. That one reports to the context's logger, as does
/// a failure here.
template <class Create>
int call_to_create(const char* call, SUNContext context, RFRK* rf, Create&& create) noexcept {
  if (rf != nullptr) *rf = nullptr;
  // Another SUNDIALS's logger might drop this message.
  if (const int flag = call_alone(call, require_own_sundials); flag < 0) return flag;
  const auto body = [&] {
    if (rf == nullptr) fail(ARK_ILL_INPUT, "the pointer for the result is NULL");
    FrontEnd* front = create();
    front->log().set_context(context);
    *rf = front;
  };
  return call_alone(call, body, context);
}

template <class Value>
Value& output(Value* pointer) {
  if (pointer == nullptr) fail(ARK_ILL_INPUT, "the pointer for the result is NULL");
  return *pointer;
}

/// C lets an enum hold any int, which C++ may not even look at as that enum.
template <class Enum>
int checked(const Enum& choice, int last, const char* what) {
  static_assert(sizeof choice == sizeof(int));
  int value = 0;
  std::memcpy(&value, &choice, sizeof value);
  if (value < 0 || value > last) fail(ARK_ILL_INPUT, "%d is no %s", value, what);
  return value;
}

}  // namespace rfrk::detail
