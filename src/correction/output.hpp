// Moves a state beside the trajectory, such as an interpolated output, onto the held values.
#pragma once

#include <memory>
#include <vector>

#include "correction/projection.hpp"
#include "correction/search.hpp"
#include "correction/step.hpp"

namespace rfrk::detail {

/// It has a search of its own, since what a search learns would change later steps.
class OutputMover {
 public:
  enum class Result {
    moved,             ///< or there was no need
    moved_off_course,  ///< along the gradients, which linear invariants do not survive
    unreachable
  };

  /// What a front end has of the last step. With neither, the move is along the gradients.
  struct Course {
    /// Slopes, or differences of increments. Only `vectors`, `count` and, in units of the state's
    /// rounding error, `noise` are read.
    Search::Directions directions;
    real unit = 1;  ///< the multiple of a direction that is like a step
    std::optional<Space::Ends> ends;
  };

  OutputMover(Space& space, const Settings& settings, FunctionalWork& work)
      : space_(space), settings_(settings), functionals_(space, settings, work) {}

  /// For the energy. An output a part `back` of a step before its end may come from a linear
  /// interpolant, and then spans no plane with the step's ends. Returns whether its error is that
  /// of one, and has been taken back along the bend h^2 u''.
  bool move_off_chord(const Step& step, N_Vector y, N_Vector bend, real back, const Ledger& ledger);

  Result move(const Step& step, N_Vector y, const Course& course, const Ledger& ledger,
              void* user_data);

 private:
  Search::Directions measure(const Step& step, N_Vector y, const Course& course);
  Result move_energy(const Step& step, N_Vector y, const Course& course, const Ledger& ledger);
  Result move_functionals(const Step& step, N_Vector y, const Course& course, const Ledger& ledger);

  Space& space_;
  const Settings& settings_;
  Functionals functionals_;
  Projection projection_{kMaxGramSize};
  std::unique_ptr<Search> search_;
  std::vector<N_Vector> gradients_;
  std::array<real, packed_size(kMaxGramSize)> gram_{};
  std::array<real, kMaxGramSize> noise_{};
};

}  // namespace rfrk::detail
