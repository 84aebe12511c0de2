// The second question of a correction that knows only step ends: which move gets there?
#pragma once

#include <memory>

#include "correction/functionals.hpp"
#include "correction/search.hpp"
#include "correction/step.hpp"
#include "correction/trail.hpp"
#include "support/maybe.hpp"

namespace rfrk::detail {

/// A step goes: read(), perhaps seek() in several ways, take() or leave(), commit().
class EndMover {
 public:
  /// The packed Gram matrix of (d1, d2, y), as in Space::ends_gram().
  using Gram = std::array<real, packed_size(3)>;

  /// A move along the gradients changes linear invariants. So where the increments were asked for
  /// and do not serve, as in the first steps, it is a loan, which a later step takes back.
  enum class Way { repaying, plain, borrowing };

  struct Found {
    Maybe<real> length;  ///< nothing if there is no move
    real own = 0;        ///< the part of it that is for this step's defect
    real step = 0;
    real bend = 0;            ///< h^2 |u''|
    real gradient = 0;        ///< the length of its part in the directions
    bool inward = false;      ///< it takes back a gain
    bool amplified = false;   ///< the directions are nearly tangent to the level set
    bool negligible = false;  ///< without it, the step is off by round-off alone
  };

  EndMover() = default;
  EndMover(const EndMover&) = delete;
  EndMover& operator=(const EndMover&) = delete;
  virtual ~EndMover() = default;

  /// Measures the step's uncorrected end. Returns its values, or null outside the domain.
  virtual const real* read(const Step& step, const Space::Ends& ends, const Gram& gram,
                           const Ledger& ledger, void* user_data) = 0;

  /// The values at the step's start.
  virtual void read_start(real* values) = 0;

  [[nodiscard]] virtual real round_off(int i) const = 0;

  /// Finds the move to what the ledger says, if the problem has added `physics`.
  virtual Found seek(const Ledger& ledger, real physics, Way way) = 0;
  [[nodiscard]] virtual bool owes() const = 0;

  /// Makes that move, copies the result to the trail's spare vector, and closes the ledger.
  virtual void take(Ledger& ledger) = 0;

  /// Copies y there as it is.
  virtual void leave() = 0;

  /// Follows the trail's advance(), with what that returned.
  virtual void commit(bool joined) = 0;

  /// The application has replaced the state.
  virtual void forget(Trail::Jump jump) = 0;

  /// The directions in which a functional's output may move; none while there are too few.
  [[nodiscard]] virtual Search::Directions history() const { return {}; }
};

std::unique_ptr<EndMover> make_energy_mover(Space& space, Trail& trail, const Settings& settings);
std::unique_ptr<EndMover> make_functional_mover(Space& space, Trail& trail,
                                                const Settings& settings, FunctionalWork& work,
                                                N_Vector like);

/// A first step has only its own increment, nearly a tangent. It serves for the step's own defect,
/// if the move is a small part of it, which from rest or at order 1 it is not.
inline bool increment_serves(real length, real step, real defect, real carried, real noise) {
  return 16 * length <= step && std::abs(carried) <= std::abs(defect) + 256 * noise;
}

}  // namespace rfrk::detail
