// The last two step ends, from which a front end without slopes gets its directions.
#pragma once

#include "vector/space.hpp"

namespace rfrk::detail {

/// Three vectors: the last end, the one before it, and a spare for the next.
class Trail {
 public:
  /// How the state that a step starts from differs from the last end.
  enum class Jump { none, near, far };

  explicit Trail(Space& space) : space_(space) {}

  /// Makes the vectors anew, and forgets the ends. Collective.
  void allocate(N_Vector like);
  [[nodiscard]] bool allocated() const { return spare() != nullptr; }

  void clear() { ends_ = 0; }

  [[nodiscard]] bool has_last() const { return ends_ > 0; }
  [[nodiscard]] bool has_before() const { return ends_ > 1; }
  [[nodiscard]] N_Vector last() const { return last_.get(); }
  [[nodiscard]] N_Vector before() const { return before_.get(); }
  [[nodiscard]] N_Vector spare() const { return spare_.get(); }

  /// The view from y, which lies a time h after the last end.
  [[nodiscard]] Space::Ends seen_from(N_Vector y, real h) const {
    return {y, last(), has_before() ? before() : nullptr, spare(), has_before() ? h / span_ : 0};
  }

  /// Makes the spare vector the last end, reached by a step h. Returns true if that step joins the
  /// one before it. The end that is dropped is then in the spare vector.
  bool advance(real h);

  /// Makes it the last end, with none before it.
  void restart();

  /// Makes it the last end in place of the present one. If the two are near, the increment that led
  /// there still serves, so that a start at every step costs no order.
  Jump rebase();

 private:
  Space& space_;
  OwnedVector last_, before_, spare_;
  int ends_ = 0;
  real span_ = 0;  ///< the time from `before` to `last`
};

}  // namespace rfrk::detail
