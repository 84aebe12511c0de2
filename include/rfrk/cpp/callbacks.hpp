// How flags and exceptions cross between C and C++. Include <rfrk/rfrk.hpp>.
#ifndef RFRK_CPP_CALLBACKS_HPP
#define RFRK_CPP_CALLBACKS_HPP

#include <rfrk/rfrk.h>

#include <cstddef>
#include <exception>
#include <functional>
#include <list>
#include <memory>
#include <stdexcept>
#include <type_traits>
#include <utility>

namespace rfrk {

/// A negative flag of the C interface, with its message.
class Error : public std::runtime_error {
 public:
  Error(int flag, const char* message) : std::runtime_error(message), flag_(flag) {}
  [[nodiscard]] int flag() const noexcept { return flag_; }

 private:
  int flag_;
};

/// Not part of the interface.
namespace binding {

inline int check(int flag) {
  if (flag < 0) throw Error(flag, RFRKGetLastMessage());
  return flag;
}

/// RFRKEvolve's task for a caller in C++. It then throws what a plain function has thrown, such as
/// the integrator's right-hand side, which no lambda of this header can shield.
constexpr int rethrowing(int task) {
  constexpr int kMark = 1 << 20;
  return task == ARK_NORMAL || task == ARK_ONE_STEP ? task + kMark : task;
}

/// Makes a callable copyable, and lets it return nothing for success.
template <class Callable>
auto flagged(Callable callable) {
  return [shared = std::make_shared<Callable>(std::move(callable))](auto... arguments) -> int {
    if constexpr (std::is_void_v<decltype((*shared)(arguments...))>) {
      (*shared)(arguments...);
      return 0;
    } else {
      return (*shared)(arguments...);
    }
  };
}

/// For a callable that returns a number, which C expects behind its last argument.
template <class... Arguments, class Callable>
auto storing(Callable callable) {
  return flagged([of = std::move(callable)](Arguments... arguments, sunrealtype* result) mutable {
    *result = of(arguments...);
  });
}

struct Callbacks;

struct Functional {
  Functional() = default;
  template <class Value, class Gradient>
  Functional(Value value_of, Gradient gradient_of)
      : value(storing<N_Vector>(std::move(value_of))), gradient(flagged(std::move(gradient_of))) {}
  template <class Value>
  Functional(Value value_of, std::nullptr_t) : value(storing<N_Vector>(std::move(value_of))) {}

  std::function<int(N_Vector, sunrealtype*)> value;
  std::function<int(N_Vector, N_Vector)> gradient;
};

/// Each invariant or added entropy is its own callbacks' data.
struct Invariant {
  Callbacks* owner;
  Functional functional;
};

/// The lambdas of one handle, at an address that survives a move of their owner.
struct Callbacks {
  std::function<int(sunrealtype, N_Vector, N_Vector)> rhs;
  std::function<int(sunrealtype, N_Vector)> postprocess;
  std::function<int(sunrealtype, N_Vector)> project;
  std::function<int(N_Vector, N_Vector, sunrealtype*)> dot;
  std::function<int(sunrealtype*, int)> sum;
  std::function<int(sunrealtype, N_Vector, sunrealtype*)> rate;
  Functional entropy;
  std::list<Invariant> invariants;
  std::exception_ptr thrown;

  void rethrow() {
    if (thrown) std::rethrow_exception(std::exchange(thrown, nullptr));
  }

  template <class Call>
  static int shielded(void* data, Call call) noexcept {
    auto& self = *static_cast<Callbacks*>(data);
    try {
      return call(self);
    } catch (...) {
      if (!self.thrown) self.thrown = std::current_exception();
      return -1;
    }
  }
  static int call_rhs(sunrealtype t, N_Vector y, N_Vector slope, void* data) {
    return shielded(data, [&](Callbacks& self) { return self.rhs(t, y, slope); });
  }
  static int call_postprocess(sunrealtype t, N_Vector y, void* data) {
    return shielded(data, [&](Callbacks& self) { return self.postprocess(t, y); });
  }
  static int call_project(sunrealtype t, N_Vector y, void* data) {
    return shielded(data, [&](Callbacks& self) { return self.project(t, y); });
  }
  static int call_dot(N_Vector x, N_Vector y, sunrealtype* result, void* data) {
    return shielded(data, [&](Callbacks& self) { return self.dot(x, y, result); });
  }
  static int call_sum(sunrealtype* numbers, int count, void* data) {
    return shielded(data, [&](Callbacks& self) { return self.sum(numbers, count); });
  }
  static int call_rate(sunrealtype t, N_Vector y, sunrealtype* result, void* data) {
    return shielded(data, [&](Callbacks& self) { return self.rate(t, y, result); });
  }
  static int call_entropy(N_Vector y, sunrealtype* value, void* data) {
    return shielded(data, [&](Callbacks& self) { return self.entropy.value(y, value); });
  }
  static int call_entropy_gradient(N_Vector y, N_Vector gradient, void* data) {
    return shielded(data, [&](Callbacks& self) { return self.entropy.gradient(y, gradient); });
  }
  static int call_invariant(N_Vector y, sunrealtype* value, void* data) {
    auto& one = *static_cast<Invariant*>(data);
    return shielded(one.owner, [&](Callbacks& /*self*/) { return one.functional.value(y, value); });
  }
  static int call_invariant_gradient(N_Vector y, N_Vector gradient, void* data) {
    auto& one = *static_cast<Invariant*>(data);
    return shielded(one.owner,
                    [&](Callbacks& /*self*/) { return one.functional.gradient(y, gradient); });
  }
};

}  // namespace binding

}  // namespace rfrk

#endif
