#include "correction/quantity/ends_functional.hpp"

namespace rfrk::detail {

bool EndsFunctional::sum(const Step& step, const Space::Ends& ends, void* user_data, real* gram) {
  summed_ = 0;
  alarms_ = Alarms();
  keeps_move_ = false;
  // A given rate has the reduction's place for a copy.
  if (settings_.lacks_gradient || settings_.rate != nullptr) return false;
  // After a resize the gradient's vector is too short. A rank that can make another goes on, since
  // the others may be waiting in the callbacks, and tells them in the reduction.
  const bool resized = space_.was_resized(ends.y);
  const bool asks = !space_.works_alone() || !space_.has_peers();
  if (asks && space_.on_any_rank(ends.y, resized)) return false;
  enter(step, ends.spare, user_data);
  const OwnedVector other = resized ? OwnedVector::clone(ends.y) : OwnedVector();
  N_Vector gradient = resized ? other.get() : space_.work(kGradient);

  Alarms alarms = step.alarms;
  const int values = step.start != nullptr ? 2 : 1;
  if (step.start != nullptr) callbacks_.value(0, step.start, &copies_[1], alarms);
  callbacks_.value_and_gradient(ends.y, copies_.data(), gradient, alarms);
  alarms.copies = {copies_.data(), values};
  space_.ends_and_gradient(ends, gradient, sums_.data(), alarms);
  alarms_ = alarms;
  if (alarms.any() || !all_finite(sums_.data(), kEndsAndGradient)) return false;
  std::copy_n(sums_.begin(), packed_size(3), gram);
  summed_ = values;
  return true;
}

void EndsFunctional::note_sums(const real* values) {
  const int n = directions_->count;
  const real* row = &sums_[packed_size(3)];
  std::copy_n(row + 2, 2, std::copy_n(row, n, products_.begin()));
  vectors_[n] = space_.work(kGradient);
  note_products(values);
}

bool EndsFunctional::read(N_Vector y) {
  if (summed_ == 0) return Functionals::read(y);
  values_[0] = copies_[0];
  note_sums(values_.data());
  return true;
}

bool EndsFunctional::take_gradients(N_Vector y, const real* values, bool /*reduced*/) {
  Alarms alarms;
  Callbacks::note(callbacks_.gradient(0, y, space_.work(kGradient)), alarms);
  space_.backend().ends_and_gradient(*directions_->ends, space_.work(kGradient), sums_.data());
  if (!std::isfinite(sums_.back())) sums_.back() = 0;
  if (!callbacks_.share(y, alarms, sums_.data(), kEndsAndGradient)) return false;
  note_sums(values);
  return true;
}

bool EndsFunctional::rates(N_Vector y, N_Vector slope, Alarms alarms, real* rates) {
  const bool found = Functionals::rates(y, slope, alarms, rates);
  has_gradients_ = found && y == y_;
  return found;
}

void EndsFunctional::evaluate_start(N_Vector start, real* values) {
  if (summed_ < 2) return evaluate(start, values);
  *values = copies_[1];
}

Search::Task EndsFunctional::task_for(const StepReport& report) const {
  Search::Task task = Functionals::task_for(report);
  // There is no room for a second gradient.
  task.by_secants = true;
  if (!trusts_) return task;
  // The last check was along another direction. But a step that resolves the functional changes its
  // gradient by less than that one's length, which bounds the curvature along any.
  const Balance& balance = report.balances[0];
  const real unseen = kCertainty * kRoundOff * balance.noise;
  task.trusted =
      std::min(linear_length_, std::sqrt(2 * unseen * directions_->step / balance.gradient));
  return task;
}

Maybe<Candidate> EndsFunctional::propose(Way way, const Loan& loan, StepReport& report) {
  trusts_ = way == Way::span && linear_length_ > 0 && report.defined && !settings_.lacks_gradient &&
            ++unchecked_ < kProbePeriod;
  const Maybe<Candidate> found = Functionals::propose(way, loan, report);
  if (const Maybe<real> length = search_.linear_length()) {
    linear_length_ = way == Way::span && found ? *length : 0;
    unchecked_ = 0;
  }
  return found;
}

void EndsFunctional::write(Way way, N_Vector out) {
  // A short move in the span changes neither the span nor the bend.
  keeps_move_ =
      way != Way::none && (way != Way::span || search_.length() > kNudge * directions_->bend);
  const real minus = -1;
  if (keeps_move_)
    space_.combine(space_.work(kGradient), search_.state(), Terms(1, &minus, &y_, 1));
  Functionals::write(way, out);
}

void EndsFunctional::take(StepReport& report, Loan& loan) {
  Functionals::take(report, loan);
  Balance& balance = report.balances[0];
  if (!keeps_move_ && report.defined) balance.tangent -= balance.excess - balance.left;
}

void EndsFunctional::commit(const StepReport& report, bool owed) {
  if (report.action != Action::borrowed) return;
  const real one = 1;
  N_Vector loan = space_.work(kLoan);
  N_Vector step = move();
  space_.combine(loan, owed ? loan : nullptr, Terms(1, &one, &step, 1));
}

void EndsFunctional::forget() {
  Functionals::forget();
  linear_length_ = 0;
}

}  // namespace rfrk::detail
