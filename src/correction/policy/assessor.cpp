#include "correction/policy/assessor.hpp"

namespace rfrk::detail {

void Assessor::assess(const Maybe<PaperMove>& paper) {
  const bool guards = from_ends_ || settings_.guards();
  facts_.along_gradients = settings_.along_gradients;
  facts_.has_weights = settings_.has_weights() && !settings_.along_gradients;
  facts_.held = facts_.seen = true;
  if (!report_.defined) return;
  const bool steady_chord = judge_curvature();
  report_.strained = report_.strained && guards && !report_.adaptive;
  facts_.may_wait = settings_.lacks_gradient;
  facts_.may_borrow = guards && !facts_.may_wait && (from_ends_ || !is_energy_ || is_partial_);
  facts_.owes = state_.course.loan.steps > 0;
  if (limits_moves(settings_)) {
    state_.course.limit.note(report_.for_defect, directions_.turn());
    state_.course.limit.owe(report_.for_excess);
  }
  facts_.seen = !guards || sees_gradients(steady_chord);
  if (!settings_.has_weights()) judge_each();

  const real excess = report_.in_noise(&Balance::excess);
  const bool in_span = facts_.seen && !facts_.along_gradients;
  facts_.round_off = is_round_off(excess, in_span ? report_.visibility : 1);
  facts_.noisy = report_.in_noise(&Balance::defect) <= kNoise && excess <= jump_level(1);
  if (from_ends_) {
    judge_unmeasured();
  } else if (!guards) {
    // The paper's formula, or nothing.
    facts_.round_off = facts_.round_off || facts_.has_weights;
  } else if (settings_.has_weights()) {
    judge_paper(paper);
  }
}

// ---- Rule 1: correct only a defect that is known ----

/// A quantity whose defect is not known is left as it is, and the others are corrected. But a low
/// visibility is harmless only to a move that takes all the defects back together.
void Assessor::judge_each() {
  facts_.known = facts_.held = false;
  for (Balance& balance : report_.balances) {
    const real gross = balance.gains + balance.losses;
    const bool held =
        balance.held || (!from_ends_ && !is_physics(gross, balance.defect, balance.noise));
    const real visible = report_.visibility * balance.gradient;
    const bool known = held || (from_ends_ ? is_known(balance.excess, balance.uncertainty)
                                           : gross <= kStrongPhysics * visible * directions_.step);
    if (!known && report_.visibility < kVisible && !balance.is_noise()) facts_.seen = false;
    if (!known) balance.waive();
    facts_.held = facts_.held || held;
    facts_.known = facts_.known || known;
  }
}

void Assessor::judge_unmeasured() {
  if (report_.measured || settings_.pinned() || state_.course.unfollowable || !facts_.held) return;
  // Nothing tells the physics but the size of the change. Once may be a replaced state.
  Course& course = state_.course;
  Balance& balance = report_.balances[0];
  Bounds own = bounds();
  own.share = 1;
  const real shortest = std::abs(balance.defect) / (balance.gradient + kTiny);
  const bool explained = facts_.noisy || report_.turned || explains(Way::gradients, shortest, own);
  course.unexplained = explained ? 0 : course.unexplained + 1;
  course.unfollowable = course.unexplained > 1;
  if (course.unfollowable) facts_.known = balance.held = balance.carries = false;
}

/// From stages the physics is a quadrature of unknown accuracy. Where it rivals the defect, only a
/// move that is not suspect is made.
void Assessor::weigh_stages() {
  const Balance& balance = report_.balances[0];
  const real gross = settings_.pinned() ? 0 : balance.gains + balance.losses;
  facts_.held = !is_physics(gross, balance.defect, balance.noise);
  // A gain where every stage loses is taken back, unless a stiff mode has made it: that mode's
  // gains must not be taken out of the others.
  const bool reversed = !is_physics(balance.gains, 0, balance.noise) &&
                        balance.physics + balance.defect > kNoise * balance.noise;
  const bool stiff = report_.adaptive || (report_.turned && state_.runs.strain > 0);
  facts_.known = facts_.held || !facts_.suspect || (reversed && !stiff);
  const real visible = report_.visibility * balance.gradient;
  if (facts_.suspect && gross > kStrongPhysics * visible * directions_.step) {
    state_.course.paper.driven = kRatePeriod;
  }
}

void check_pinned(const Settings& settings, StepReport& report, State& state) {
  state.leaked = false;
  for (int i = 0; i < state.ledger.size() && report.defined; ++i) {
    const Balance& balance = report.balances[i];
    if (!settings.pinned(i)) continue;
    Account& account = state.ledger[i];
    // The stages lie off the solution, which scatters a constraint's rates about zero.
    const real scatter = 2 * std::min(balance.gains, balance.losses);
    account.doubt =
        std::max(account.doubt, state.rates.empty() ? scatter : state.rates[i].sensitivity);
    state.leaked = state.leaked || is_leak(balance.physics, account.doubt, state.course.age,
                                           balance.noise + balance.resolution / kNoise);
    const real total = account.budget.physics + balance.physics;
    if (state.leaking() && std::abs(total) > kZeroCosine / kEps * balance.noise) {
      report.finding = {Finding::Kind::cancelled, i, total, account.held};
    }
  }
  state.leaks += state.leaked && !state.leaking() ? 1 : 0;
}

// ---- Rule 2: move only where the gradient is seen ----

bool Assessor::sees_gradients(bool steady_chord) {
  Visibility& history = state_.course.visibility;
  const bool young = history.is_young();
  const bool first = directions_.earlier == nullptr;
  // Where the step and its bend are nearly parallel, a move across them takes large multiples of
  // both. Entries that the product does not see would get them in full.
  const real openness = is_partial_ && !first ? directions_.openness() : 1;
  const bool narrow = openness < kTurned;
  if (!from_ends_ && is_energy_) return !narrow;
  const real visibility = report_.visibility * (narrow ? kVisible * openness : 1);
  if (directions_.complete) history.note(narrow ? visibility : report_.sight, directions_.turn());
  // Differences cannot tell a blind spot from dependent gradients, except that it is soon over.
  const bool plain = visibility >= kVisible;
  const bool stays =
      history.stays_plain(plain) || !settings_.differences() || state_.ledger.size() == 1;
  if (plain && stays && directions_.spans(state_.ledger.size())) return true;
  // The energy's curvature is the same everywhere, so a first step's own direction serves once.
  if (first) return is_energy_ && report_.balances[0].held && visibility >= kFaint;
  // Without a direction to spare, several gradients are seen poorly for no harmless reason.
  const int m = state_.ledger.size();
  if (m > 1 && directions_.count < m + 2) return false;
  steady_ = !history.has_jumped() && (steady_chord || !young);
  // With one to spare, a visibility that jumps is seldom a blind spot. The move's length will tell.
  return directions_.complete && (steady_ || limits_moves(settings_));
}

void Assessor::judge_paper(const Maybe<PaperMove>& paper) {
  const Balance& balance = report_.balances[0];
  PaperMemory& memory = state_.course.paper;
  PaperMove usual = paper.value_or(PaperMove());
  const real visible = report_.visibility * balance.gradient;
  // In a step that is long beside the level set, the paper's move is as good as any.
  const bool is_long = report_.turned && directions_.step > kLongestMove * report_.radius;
  facts_.near_shortest =
      paper && (is_long || usual.length * visible <= 2 * std::abs(balance.excess));
  if (facts_.along_gradients) {
    usual = {usual.length * usual.visibility, 1, usual.step, 0, 0, usual.strength};
  }
  // A wave on a large background sees little of the gradient, so no move is much shorter.
  const real gross = settings_.pinned() ? 0 : balance.gains + balance.losses;
  const bool weak = gross <= kStrongPhysics * visible * directions_.step;
  const real excused = std::max(kVisible * report_.visibility, kFading * usual.visibility);
  memory.least = weak && facts_.seen ? std::min(kVisible, excused) : kVisible;
  facts_.suspect =
      !paper || (report_.strained && usual.pace > kTurned) || is_suspect(usual, report_.h, memory);
  memory.pace = usual.pace / std::abs(report_.h);
  weigh_stages();
}

Bounds Assessor::bounds() const {
  const real step = directions_.step;
  const bool first = directions_.earlier == nullptr;
  Bounds bounds;
  bounds.step = report_.radius > 0 ? std::min(step, report_.radius) : step;
  bounds.bend = directions_.bend;
  // The last move is part of the energy's increments, and at order 1 it hides half of the bend.
  if (is_energy_ && report_.visibility >= kVisible && !first) {
    const real radius = report_.visibility * report_.balances[0].gradient / 2;
    bounds.bend = std::max(bounds.bend, step * (step / radius));
  }
  bounds.earlier = state_.course.speed * std::abs(report_.h);
  if (report_.defined) {
    const real excess = report_.in_noise(&Balance::excess);
    bounds.share = std::min(real(1), report_.in_noise(&Balance::defect) / (excess + kTiny));
  }
  bounds.borrowed = state_.course.loan.steps;
  // The first steps of a followed quantity wait for more rates.
  bounds.waited = state_.course.followed > 0 ? kZeroRates : state_.runs.skipped;
  bounds.any_debt = state_.ledger.targeted() || facts_.may_wait;
  bounds.verified = report_.measured && !state_.leaking();
  bounds.tangent = first && report_.visibility < kVisible;
  if (limits_moves(settings_) && report_.defined && !steady_) {
    bounds.limit = state_.course.limit.longest(report_.visibility);
  }
  return bounds;
}

/// The paper's move may have looked sound, and yet have no root.
bool Assessor::reconsider() {
  if (!facts_.has_weights || facts_.suspect || !settings_.guards()) return false;
  facts_.suspect = true;
  if (report_.defined) weigh_stages();
  return true;
}

// ---- Rule 3: judge a growing mode in the quantity's own curvature ----

/// How far the step is off the way that the solution went before it. Unlike the bend, which stages
/// give by the multipliers k, this vanishes for no mode past the stability limit.
real Assessor::plain_turn() const {
  const Directions& d = directions_;
  real square = 0;
  for (int q = 0; q < d.count; ++q) {
    square += (d.increment[q] - d.earlier[q]) * (gram_product(d.gram, q, d.increment, d.count) -
                                                 gram_product(d.gram, q, d.earlier, d.count));
  }
  return (from_ends_ ? 1 : 2) * length_of(square) /
         (length_of(gram_square(d.gram, d.increment, d.count)) + kTiny);
}

/// Returns whether the step's own chord shows that there is no blind spot near.
bool Assessor::judge_curvature() {
  if (directions_.earlier == nullptr) return false;
  const real h = report_.h;
  bool steady = true;
  bool gains = false;
  for (int i = 0; i < state_.ledger.size(); ++i) {
    const Balance& balance = report_.balances[i];
    const Chord& chord = balance.chord;
    real& recent = state_.ledger[i].chord;
    recent *= is_energy_ ? 0 : kFading;
    if (balance.is_noise()) continue;
    recent = std::max(recent, std::abs(chord.square) / (h * h));
    // The slope at a step's start is half a step behind it, and the step before a whole one.
    steady = steady && chord.is_steady(directions_.turn() / (from_ends_ ? 1 : 2));
    // A mode that only grows along itself shows in a gain where the rate is a loss.
    const real change = balance.physics + balance.defect;
    const bool reversed = settings_.rate != nullptr && balance.physics * chord.square < 0 &&
                          change * chord.square > chord.square * chord.square;
    gains = gains || gains_like_a_mode(chord.square, balance.defect, balance.noise,
                                       from_ends_ ? kStrain : kStageStrain);
    if (!chord.turns(recent * h * h) && !reversed) continue;
    report_.turned = true;
    // The energy's curvature is the directions' own product, so they have nothing to add.
    const real weight = is_energy_ || reversed ? 1 : strain_weight(plain_turn());
    report_.strain = std::max(report_.strain, weight);
    const real square = gram_square(directions_.gram, directions_.increment, directions_.count);
    const real radius = report_.visibility * balance.gradient * std::abs(square / chord.square);
    if (report_.radius == 0 || radius < report_.radius) report_.radius = radius;
  }
  // The turn may show in one quantity, and the gain in another.
  report_.strained = report_.turned && gains;
  return steady;
}

void Assessor::conclude() {
  Course& course = state_.course;
  const Balance& balance = report_.balances[0];
  const real defect = std::abs(balance.defect);
  // A step that is left alone hides nothing, and a stable table may gain against a strong loss. So
  // these count only while the gain keeps growing, and only where the physics is sure to be right.
  if (report_.action == Action::left_alone || (!facts_.held && !from_ends_)) {
    report_.strained = report_.strained && defect > std::abs(balance.physics) &&
                       defect > kGrowth * course.last_defect &&
                       (!from_ends_ || settings_.rate != nullptr);
  }
  report_.waits = facts_.may_wait && report_.action == Action::idle && !facts_.noisy;
  if (limits_moves(settings_) && directions_.complete && report_.defined) {
    course.limit.close(report_.way != Way::none, report_.length);
  }
  const bool goes_on = report_.turned || state_.runs.strain > 0;
  course.last_defect = std::max(defect, goes_on ? course.last_defect : 0);
  course.suspect = facts_.suspect || facts_.owes || report_.action == Action::borrowed;
}

}  // namespace rfrk::detail
