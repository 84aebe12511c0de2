// An entropy or several invariants from step ends: the shortest move in the span of the last
// increments, or along the gradients.
#include <utility>

#include "correction/end_mover.hpp"
#include "correction/increments.hpp"
#include "correction/line.hpp"

namespace rfrk::detail {
namespace {

enum Work { kGradient, kTrial, kWorkCount };

/// The newest increment is nearly tangent to all level sets, so m functionals need m + 1. Several
/// get one more, since at some points of an orbit that many happen to be dependent.
int depth_for(const Settings& settings) {
  const int m = settings.quantities();
  return settings.along_gradients || m == 1 ? 2 : m + 2;
}

class FunctionalMover final : public EndMover {
 public:
  FunctionalMover(Space& space, Trail& trail, const Settings& settings, FunctionalWork& work,
                  N_Vector like)
      : space_(space),
        trail_(trail),
        settings_(settings),
        functionals_(space, settings, work),
        search_(space, functionals_, std::max(depth_for(settings), count())),
        increments_(space, like, depth_for(settings)),
        gram_(packed_size(depth_for(settings) + 1)),
        noise_(depth_for(settings)),
        values_(count()),
        defects_(count()),
        excesses_(count()) {
    const int size = depth_for(settings) + 1;
    space.prepare(like, kWorkCount, std::max(size, std::min(count(), kMaxStages) + 1),
                  std::max(search_.batch(), packed_size(size)));
    for (int i = 0; i < count(); ++i) {
      gradient_storage_.push_back(space.backend().create(like));
      gradients_.push_back(gradient_storage_.back().get());
    }
    if (!settings.along_gradients) loan_ = space.backend().create(like);
  }

  const real* read(const Step& step, const Space::Ends& ends, const Gram& /*gram*/,
                   const Ledger& ledger, void* user_data) override {
    functionals_.enter(step.t, user_data);
    y_ = ends.y;
    start_ = ends.last;
    ledger_ = &ledger;
    measure_increments(step);
    way_ = Way::plain;
    inside_ = aim(y_, settings_.along_gradients);
    std::copy_n(search_.base_values(), count(), values_.begin());
    return search_.base_defined() ? values_.data() : nullptr;
  }

  void read_start(real* values) override {
    if (!functionals_.evaluate(start_, values)) functionals_.fail_outside();
  }

  [[nodiscard]] real round_off(int i) const override { return search_.system().round_off(i); }

  Found seek(const Ledger& ledger, real physics, Way way) override {
    for (int i = 0; i < count(); ++i) {
      excesses_[i] = ledger.excess(i, values_[i], physics);
      defects_[i] = excesses_[i] - ledger[i].carried;
    }
    Found found;
    found.step = directions_.step;
    // A first step cannot tell its bend, which is at most about as long as the step.
    found.bend = directions_.count > 1 ? length_of(gram_[packed(1, 1)]) : found.step;
    if (!solve(physics, way)) return found;
    const NewtonSystem& system = search_.system();
    for (int i = 0; i < count(); ++i) {
      excesses_[i] = ledger.excess(i, search_.base_values()[i], physics);
    }
    const real share = system.merit(defects_.data()) / (system.merit(excesses_.data()) + kTiny);
    found.length = search_.length();
    found.own = share < 1 ? share * *found.length : *found.length;
    found.gradient = system.visible_gradient();
    found.inward = search_.moves_inward();
    return found;
  }

  [[nodiscard]] bool owes() const override { return owes_; }

  void take(Ledger& ledger) override {
    N_Vector state = search_.state();
    if (state != y_) space_.combine(y_, state);
    space_.combine(trail_.spare(), y_);
    search_.close(ledger);
  }

  void leave() override {
    way_ = Way::plain;
    space_.combine(trail_.spare(), y_);
  }

  void commit(bool /*joined*/) override {
    increments_.commit();
    if (way_ == Way::repaying) owes_ = false;
    if (way_ != Way::borrowing) return;
    if (search_.length() == 0) return;
    N_Vector owed = std::exchange(owes_, true) ? loan_.get() : nullptr;
    space_.combine(loan_.get(), owed, Terms(1, search_.x(), gradients_.data(), count()));
  }

  void forget(Trail::Jump jump) override {
    if (jump != Trail::Jump::far) return;
    increments_.clear();
    search_.forget_noise();
    owes_ = false;
  }

  [[nodiscard]] Search::Directions history() const override {
    const Increments::Row& row = increments_.kept();
    if (settings_.along_gradients || !increments_.is_full(row)) return {};
    return {row.vectors.data(), row.count, nullptr, row.noise.data()};
  }

 private:
  [[nodiscard]] int count() const { return settings_.quantities(); }

  void measure_increments(const Step& step) {
    const Increments::Row& row = increments_.extend(y_, trail_.last(), step.h);
    const int n = row.count;
    std::array<N_Vector, kMaxGramSize> vectors{};
    std::copy_n(row.vectors.begin(), n, vectors.begin());
    vectors[n] = y_;
    space_.scaled_gram(vectors.data(), n + 1, space_.work(kGradient), gram_.data());
    Alarms alarms;
    space_.reduce(y_, gram_.data(), packed_size(n + 1), alarms);
    raise_alarms(alarms, step);
    for (int k = 0; k < n; ++k) noise_[k] = row.noise[k] * kEps * length_of(gram_[packed(n, n)]);
    const real longest = std::max(gram_[packed(0, 0)], n > 1 ? gram_[packed(1, 1)] : 0);
    directions_ = {row.vectors.data(), n, gram_.data(), noise_.data(), length_of(longest)};
    enough_ = increments_.is_full(row);
  }

  bool aim(N_Vector base, bool along_gradients) {
    search_.begin({base, space_.work(kTrial), space_.work(kGradient), ledger_});
    return along_gradients ? search_.aim_along_gradients(gradients_.data(), directions_.step)
                           : search_.aim(directions_);
  }

  bool solve(real physics, Way way) {
    const bool by_increments = way != Way::borrowing && !settings_.along_gradients;
    if (by_increments && !enough_ && (count() > 1 || way == Way::repaying)) return false;
    N_Vector base = y_;
    if (way == Way::repaying) {
      Terms repayment;
      repayment.add(-1, loan_.get());
      space_.combine(base = trail_.spare(), y_, repayment);
    }
    if (std::exchange(way_, way) != way) inside_ = aim(base, !by_increments);
    search_.set_physics(physics);
    if (!inside_ || !search_.solve()) return false;
    return !by_increments || (leaves_only_round_off() && (enough_ || first_increment_serves()));
  }

  /// A search gives up on a residual that may be noise. The gradients can tell if it is.
  [[nodiscard]] bool leaves_only_round_off() const {
    for (int i = 0; i < count(); ++i) {
      if (std::abs(search_.point().residual[i]) > 48 * round_off(i)) return false;
    }
    return true;
  }

  [[nodiscard]] bool first_increment_serves() const {
    const real gradient = search_.system().gradient(0);
    return is_gentle(search_.length(), excesses_[0], gradient * gradient / 4) &&
           increment_serves(search_.length(), directions_.step, defects_[0], (*ledger_)[0].carried,
                            round_off(0));
  }

  Space& space_;
  Trail& trail_;
  const Settings& settings_;
  Functionals functionals_;
  Search search_;
  Increments increments_;
  std::vector<OwnedVector> gradient_storage_;
  std::vector<N_Vector> gradients_;
  OwnedVector loan_;
  bool owes_ = false;

  N_Vector y_ = nullptr;
  N_Vector start_ = nullptr;
  const Ledger* ledger_ = nullptr;
  Search::Directions directions_;
  std::vector<real> gram_, noise_, values_, defects_, excesses_;
  bool enough_ = false;   ///< increments
  bool inside_ = false;   ///< the search stands in the domain
  Way way_ = Way::plain;  ///< in which it was aimed
};

}  // namespace

std::unique_ptr<EndMover> make_functional_mover(Space& space, Trail& trail,
                                                const Settings& settings, FunctionalWork& work,
                                                N_Vector like) {
  space.prepare(like);
  return std::make_unique<FunctionalMover>(space, trail, settings, work, like);
}

}  // namespace rfrk::detail
