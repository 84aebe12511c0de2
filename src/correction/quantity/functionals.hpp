// An entropy or several invariants. The shortest move in a span is one along the gradients'
// projections on it (Najafian and Vermeire, arXiv:2409.18328).
#pragma once

#include "correction/directions/linear_invariants.hpp"
#include "correction/quantity/differences.hpp"
#include "correction/quantity/quantity.hpp"
#include "correction/quantity/search.hpp"

namespace rfrk::detail {

class Functionals : public Quantity {
 public:
  Functionals(Space& space, LinearInvariants& linear, const Settings& settings,
              FunctionalWork& work, int most_directions);

  void enter(const Step& step, N_Vector y, void* user_data) override;
  void evaluate(N_Vector y, real* values) override;
  bool rates(N_Vector y, N_Vector slope, Alarms alarms, real* rates) override;
  void measure(const Directions& directions, N_Vector y, StepReport& report) override;
  [[nodiscard]] Chord chord(int i, const Balance& balance) const override;
  [[nodiscard]] real shortest(const StepReport& report, real Balance::*figure) const override;
  void check(StepReport& report) override;
  Maybe<Candidate> propose(Way way, const Loan& loan, StepReport& report) override;
  void write(Way way, N_Vector out) override;
  void take(StepReport& report, Loan& loan) override;
  void commit(const StepReport& report, bool owed) override;
  void forget() override {
    differences_.forget();
    noise_age_ = kCheckPeriod;
    for (Noise& noise : search_.noise()) noise.forget();
  }

  /// How many of the space's work vectors it takes.
  static int vectors_needed(const Settings& settings) {
    return kGradients + (settings.lacks_gradient ? 0 : settings.quantities());
  }

  /// The last step was for a state that has been discarded, and may have been far larger.
  void discard() {
    if (noise_age_ == 0) forget();
    discarded_ = true;
  }

 protected:
  /// The work vectors. The gradients follow, and then those of a derived class.
  enum Work { kGradient, kLoan, kSpare, kGradients };

  [[nodiscard]] int count() const { return callbacks_.count(); }
  [[nodiscard]] const real* derivatives(int i) const { return &products_[i * stride()]; }

  /// A vector for trial states, which is not the measured one.
  [[nodiscard]] virtual N_Vector trial() const;

  [[nodiscard]] virtual int work_needed() const { return vectors_needed(settings_); }

  /// Sets vectors_, products_ and what follows from them. `reduced`: the linear invariants are
  /// taken out of the gradients.
  virtual bool take_gradients(N_Vector y, const real* values, bool reduced);
  void note_products(const real* values);

  /// Sets values_, and their derivatives. Returns whether y is inside the domain.
  virtual bool read(N_Vector y);

  /// Sets the balances' noise, which is sampled around y when that is due.
  void age_noise(N_Vector y, StepReport& report);

  /// A search along the directions.
  [[nodiscard]] virtual Search::Task task_for(const StepReport& report) const;
  Maybe<Candidate> seek(const Search::Task& task, int first_column, StepReport& report);

  Space& space_;
  const Settings& settings_;
  Callbacks callbacks_;
  Search search_;
  bool discarded_ = false;  ///< the noise is that of a discarded state
  const Directions* directions_ = nullptr;
  N_Vector y_ = nullptr;

  std::vector<N_Vector> vectors_;  ///< the directions, and the gradients over the scales
  bool has_gradients_ = false;     ///< nothing has overwritten those since they were taken
  std::vector<real> values_;

  /// Each gradient's with the directions and the gradients, and then its sensitivity.
  std::vector<real> products_;

 private:
  [[nodiscard]] std::size_t stride() const { return directions_->count + count() + 1; }
  Maybe<Candidate> seek_projected(const Search::Task& task, StepReport& report);
  Maybe<Candidate> pursue(Search::Task task);
  bool take_differences(N_Vector y, const real* values);
  bool differentiate(N_Vector y, const real* values);
  real sight();
  void note_noise(StepReport& report);
  real visibility();
  real miss_along(int i, N_Vector z, real derivative, real share, const Balance& balance);

  LinearInvariants& linear_;
  int most_directions_;
  Differences differences_;
  const Step* step_ = nullptr;
  bool defined_ = false;
  long noise_age_ = kCheckPeriod;  ///< in steps

  std::vector<real> along_state_, gram_, noise_;
  Basis span_, gradients_;
  Matrix cosines_, rotation_;
};

}  // namespace rfrk::detail
