// The energy from step ends: the shortest move in the span of the last increment d1 and its
// difference d2 from the one before.
#include "correction/end_mover.hpp"
#include "correction/projection.hpp"

namespace rfrk::detail {
namespace {

class EnergyMover final : public EndMover {
 public:
  EnergyMover(Space& space, Trail& trail, const Settings& settings)
      : space_(space), trail_(trail), settings_(settings) {}

  const real* read(const Step& /*step*/, const Space::Ends& ends, const Gram& gram,
                   const Ledger& /*ledger*/, void* /*user_data*/) override {
    ends_ = ends;
    gram_ = gram;
    noise_ = round_off_of(std::max({std::abs(energy()), size_along(overlap(0), square(0)),
                                    size_along(overlap(1), square(1))}));
    return &gram_[packed(2, 2)];
  }

  void read_start(real* values) override { *values = energy() - (2 * overlap(0) - square(0)); }
  [[nodiscard]] real round_off(int /*i*/) const override { return noise_; }

  Found seek(const Ledger& ledger, real physics, Way way) override {
    excess_ = ledger.excess(0, energy(), physics);
    const real carried = ledger[0].carried;
    const real defect = excess_ - carried;
    Found found;
    found.step = length_of(std::max(std::abs(square(0)), std::abs(square(1))));
    found.inward = defect * energy() > 0;
    found.negligible = std::abs(defect) <= 64 * noise_ && std::abs(excess_) <= jump_level(noise_);
    if (std::abs(excess_) <= 4 * noise_ && way != Way::repaying) {
      found.negligible = true;
      return found;
    }

    const bool radial = settings_.along_gradients || way == Way::borrowing;
    const Maybe<real> length = radial ? scale() : project(way == Way::repaying);
    if (!length) return found;
    if (!radial && !projection_.spans_a_plane() && !lies_along_state() &&
        !(is_gentle(*length, excess_, noise_ / kEps) &&
          increment_serves(*length, found.step, defect, carried, noise_))) {
      return found;
    }
    if (found.negligible && way != Way::repaying && !worth_chasing(*length)) return found;
    found.length = length;
    found.gradient = 2 * radius_;
    found.own = std::min(*length, std::abs(defect) / (found.gradient + kTiny));
    found.bend = std::abs(square(0)) / (radius_ + kTiny);
    found.amplified = 4 * radius_ < length_of(energy()) &&
                      2 * radius_ * length_of(square(1)) < std::abs(square(0));
    return found;
  }

  [[nodiscard]] bool owes() const override { return std::abs(loan_) > 2 * kEps; }

  void take(Ledger& ledger) override {
    // (1 + scaling) (y + x1 d1 + x2 d2)
    if (scaling_ == 0 || x_[0] != 0 || x_[1] != 0) space_.ends_move(ends_, x_[0], x_[1]);
    if (scaling_ != 0) {
      N_VScale(1 + scaling_, ends_.y, ends_.y);
      space_.combine(ends_.spare, ends_.y);
    }
    ledger.close(0, energy() - excess_, 0);
  }

  void leave() override {
    scaling_ = 0;
    space_.ends_move(ends_, 0, 0);
  }

  void commit(bool joined) override {
    if (scaling_ == 0 || settings_.along_gradients) return;
    loan_ += scaling_ + loan_ * scaling_;
    // The increment between the two ends must be free of the scaling. It is best free of the move
    // too, since that of two steps at once can cancel the bend. So this solves take() for d1.
    N_Vector before = trail_.before();
    if (joined) return N_VScale(1 + scaling_, before, before);
    const real share = 1 / (1 + x_[0] + x_[1]);
    N_Vector older = trail_.older_increment();
    N_VLinearSum(share, before, 1 - share / (1 + scaling_), trail_.last(), before);
    if (older != nullptr) N_VLinearSum(-share * x_[1] * ends_.ratio, older, 1, before, before);
  }

  void forget(Trail::Jump jump) override {
    if (jump != Trail::Jump::none) loan_ = 0;
  }

 private:
  [[nodiscard]] real square(int i) const { return gram_[packed(i, i)]; }
  [[nodiscard]] real overlap(int i) const { return gram_[packed(2, i)]; }
  [[nodiscard]] real energy() const { return gram_[packed(2, 2)]; }

  [[nodiscard]] bool lies_along_state() const { return 4 * radius_ > length_of(energy()); }

  /// Round-off is not worth a far larger move, as on a large background, until it has piled up.
  [[nodiscard]] bool worth_chasing(real length) const {
    return is_gentle(length, excess_, noise_ / kEps) ||
           (std::abs(excess_) > 256 * noise_ && length <= real(1e-4) * radius_);
  }

  Maybe<real> scale() {
    const Maybe<real> x = radial_line(energy(), excess_).root(0);
    if (!x || !(std::abs(*x) < 1)) return std::nullopt;
    x_ = {};
    scaling_ = rounded_scaling(*x);
    radius_ = length_of(energy());
    return std::abs(*x) * radius_;
  }

  /// Moves from y, or from y without the loan.
  Maybe<real> project(bool repaying) {
    scaling_ = repaying ? rounded_scaling(-loan_ / (1 + loan_)) : 0;
    const real kept = 1 + scaling_;
    const real repayment = scaling_ * (2 + scaling_) * energy();
    const real blur = std::sqrt(kEps * noise_);
    const Line line = projection_.aim(gram_.data(), {blur, blur * (1 + std::abs(ends_.ratio))},
                                      {kept * overlap(0), kept * overlap(1)}, excess_ + repayment);
    const Maybe<real> root = line.root(0);
    if (!root) return std::nullopt;
    x_ = projection_.coefficients(repaying ? *root / kept : *root);
    radius_ = projection_.radius();
    return line.distance(*root);
  }

  Space& space_;
  Trail& trail_;
  const Settings& settings_;
  PlaneProjection projection_;
  real loan_ = 0;  ///< the state has been scaled by 1 + this

  Space::Ends ends_{};
  Gram gram_{};
  real noise_ = 0;
  real excess_ = 0;
  real radius_ = 0;
  std::array<real, 2> x_{};
  real scaling_ = 0;
};

}  // namespace

std::unique_ptr<EndMover> make_energy_mover(Space& space, Trail& trail, const Settings& settings) {
  return std::make_unique<EnergyMover>(space, trail, settings);
}

}  // namespace rfrk::detail
