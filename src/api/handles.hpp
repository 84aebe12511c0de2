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
    return object != nullptr ? object->log().record_current(call)
                             : FailureLog().record_current(call);
  }
}

/// Runs `body` where there is no handle yet.
template <class Body>
int call_alone(const char* call, Body&& body) noexcept {
  FailureLog log;
  return guarded(log, call, [&] {
    body();
    return ARK_SUCCESS;
  });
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
