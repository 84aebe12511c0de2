// The ordinary step of a held energy from step ends: its sums, a root, and the update.
#include "correction/target/step_ends.hpp"

namespace rfrk::detail {

bool StepEnds::sum_ordinary(const Step& step, N_Vector y, const State& state) {
  const Course& course = state.course;
  summed_ = false;
  if (energy_ == nullptr || settings_.method != RFRK_RELAXATION_FREE || settings_.projects() ||
      settings_.along_gradients || settings_.rate != nullptr || step.constrained || step.may_jump ||
      !trail_.has_before() || !state.ledger.started() || state.recheck || state.stale ||
      state.runs.skipped > 0 || state.runs.strain > 0 || course.loan.steps > 0 ||
      course.unfollowable || course.visibility.is_young() || state.rates[0].followed > 0 ||
      !state.rates[0].history.empty() || is_due(course.age, kRatePeriod) ||
      !follows_on(step, state)) {
    return false;
  }
  space_.notice_override(y);
  if (!space_.tuned() || space_.hides_entries()) return false;
  space_.prepare_ends(trail_.last());
  trail_.release_spare();
  return summed_ = take_gram(step, y, nullptr);
}

bool StepEnds::take_ordinary(const Step& step, State& state, StepReport& report) {
  const real* gram = ends_gram_.data();
  const real* overlaps = gram + packed(2, 0);
  const real value = overlaps[2];
  const real size = length_of(value);
  const std::array<real, 2> blurs = {kEps * size, kEps * size * (1 + std::abs(ends_.ratio))};
  PlaneProjection plane;
  const Line line = plane.aim(gram, blurs.data(), overlaps, 0);
  const Account& account = state.ledger[0];
  const real excess = value - account.held;
  const Maybe<real> root = small_root(line.a, line.b, excess);

  const real noise = round_off_of(value);
  const real defect = value - account.value;
  sample_ = {step.h, length_of(gram[0]), length_of(gram[packed(1, 1)]), blurs[0], defect, noise};
  const real length = std::max(sample_.step, sample_.bend);
  const real visibility = length_of(2 * line.b) / (2 * size + kTiny);
  Course& course = state.course;
  RateRecord& record = state.rates[0];
  course.visibility.note(visibility, std::min(real(1), sample_.bend / (length + kTiny)));
  course.visibility.stays_plain(visibility >= kVisible);

  const real start = value - (2 * overlaps[0] - gram[0]);
  const bool replaced =
      settings_.source == Source::host_ends &&
      ((step.start != nullptr && std::abs(start - account.value) > slack_ * noise) ||
       !(course.jumps.surprise(sample_) < kCertainty));
  const bool due =
      !settings_.conservative && record.is_surprised(std::abs(defect), noise, kSurprise);
  const bool seen = visibility >= kVisible || !course.visibility.has_jumped();
  const bool turned = gram[packed(1, 0)] > kTurned * gram[0];
  const bool moves = !is_round_off(std::abs(excess) / noise, visibility);
  const real nudge = kNudge * std::min(length, course.speed * std::abs(step.h));
  const real distance = moves ? line.distance(*root) : 0;
  const bool is_small = moves ? root && distance <= nudge && std::abs(defect) <= 2 * size * nudge
                              : std::abs(defect) <= kNoise * noise;
  if (replaced || due || !seen || turned || !is_small) return false;

  const real x = moves ? *root : 0;
  space_.ends_move(ends_, x * plane.along()[0], x * plane.along()[1]);
  Balance& balance = report.balances[0];
  balance.noise = noise;
  balance.defect = defect;
  balance.excess = excess;
  balance.left = moves ? 0 : excess;
  balance.result = moves ? value - excess : value;
  state.close_ordinary(balance, true);
  report.action = moves ? Action::corrected : Action::idle;
  report.way = moves ? Way::span : Way::none;
  report.epsilon = distance / (length + kTiny);
  report.measured = course.measurable;
  report.ordinary = true;
  record.recent = std::max(record.recent, std::abs(defect));
  if (moves) course.speed = std::max(course.speed, length / std::abs(step.h));
  course.last_defect = std::abs(defect);
  course.unexplained = 0;
  summed_ = false;
  return true;
}

}  // namespace rfrk::detail
