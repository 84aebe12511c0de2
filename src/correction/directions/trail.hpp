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

  void clear() {
    ends_ = 0;
    release_spare();
  }

  [[nodiscard]] bool has_last() const { return ends_ > 0; }
  [[nodiscard]] bool has_before() const { return ends_ > 1; }
  [[nodiscard]] N_Vector last() const { return last_.get(); }
  [[nodiscard]] N_Vector before() const { return before_.get(); }
  [[nodiscard]] N_Vector spare() const { return spare_.get(); }

  [[nodiscard]] real span() const { return span_; }

  /// The view from y, which lies a time h after the last end.
  [[nodiscard]] Space::Ends seen_from(N_Vector y, real h) const {
    return {y, last(), has_before() ? before() : nullptr, spare(), has_before() ? h / span_ : 0};
  }

  /// Makes the spare vector the last end, reached by a step h. Returns true if that step joins the
  /// one before it.
  bool advance(real h);

  /// After that advance(): the new end was (1 + scaling) (y + x1 d1 + x2 d2).
  void unscale(real scaling, const real* x, real ratio, bool joined);

  /// After that advance(): the increment is to be free of this move, which the new end has made.
  void leave_out(N_Vector move);

  /// h^2 u'' from the last three ends, if the spare vector still has what it takes.
  N_Vector bend();

  /// The spare vector is about to be overwritten.
  void release_spare() { spare_has_ = Content::nothing; }

  /// Makes the spare vector the last end, with none before it.
  void restart();

  /// Makes it the last end in place of the present one. If the two are near, the increment that led
  /// there still serves, so that a start at every step costs no order.
  Jump rebase();

 private:
  enum class Content { nothing, older_end, older_increment, bend };

  /// The increment before the last, or null as for bend().
  N_Vector older_increment();

  Space& space_;
  OwnedVector last_, before_, spare_;
  Content spare_has_ = Content::nothing;
  int ends_ = 0;
  real older_span_ = 0;
  real span_ = 0;  ///< the time from `before` to `last`
};

}  // namespace rfrk::detail
