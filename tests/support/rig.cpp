#include "support/rig.hpp"

#include <numeric>
#include <utility>

namespace problems {
namespace {

#define ERK(call, ...) RFRK_ARKODE(ERKStep, call)(__VA_ARGS__)

real share_of_product(N_Vector x, N_Vector y) {
  const std::vector<real> u = entries_of(x);
  const std::vector<real> v = entries_of(y);
  return static_cast<real>(std::inner_product(u.begin(), u.end(), v.begin(), 0.0L));
}

FrontEnd front_end_of(Rig::Front front) {
  if (front == Rig::Front::stepper) return FrontEnd::stepper;
  return front == Rig::Front::stage_hook ? FrontEnd::erk_hook : FrontEnd::plain_erk;
}

}  // namespace

void Circles::initial(real* u) const {
  for (Index i = 0; i < partition().count(); ++i) {
    u[2 * i] = 1 - real(0.1) * static_cast<real>((partition().first() + i) % 5);
    u[2 * i + 1] = real(0.25);
  }
}

void Circles::slope(real /*t*/, const real* u, real* f) {
  for (const real* end = u + size(); u != end; u += 2, f += 2) {
    const real rate = 1 + u[0] * u[0] + u[1] * u[1];
    f[0] = -rate * u[1];
    f[1] = rate * u[0];
  }
}

Rig::Rig(Front front, VectorKind kind, Problem& problem)
    : front_(front),
      kind_(kind),
      problem_(&problem),
      run_(rhs, this, make_vector(kind, problem, context_), context_,
           {front_end_of(front), kRk4, kStep}),
      y_(make_vector(kind, problem, context_)) {
  RFRK made = nullptr;
  if (front == Front::step_hook) check(RFRKAttach(run_.memory(), 0, y_, &made));
  if (front == Front::loop) check(RFRKCreate(0, y_, &made));
  if (made != nullptr) hook_ = Hook(made);
  check(RFRKSetCallbackData(rf(), nullptr, this));
  check(RFRKSetErrFile(rf(), messages));
  if (kind == VectorKind::many && problem.partition().is_distributed()) use_local_product();
}

int Rig::answer(Callback callback, real& result) {
  const long call = calls_[static_cast<int>(callback)]++;
  if (callback != fault.callback || call != fault.call) return 0;
  result += fault.addend;
  return fault.code;
}

int Rig::answer(Callback callback, N_Vector v, std::vector<real> entries) {
  real nothing = 0;
  const int code = answer(callback, entries.empty() ? nothing : entries.back());
  set_entries(v, entries);
  return code;
}

int Rig::rhs(real t, N_Vector y, N_Vector f, void* self) {
  const std::vector<real> u = entries_of(y);
  std::vector<real> slope(u.size());
  of(self).problem_->slope(t, u.data(), slope.data());
  return of(self).answer(Callback::rhs, f, std::move(slope));
}

double Rig::energy() const {
  return static_cast<double>(problem_->partition().sum(share_of_product(y_, y_)));
}

real Rig::entropy_of(N_Vector v) const {
  const std::vector<real> u = entries_of(v);
  long double sum = 0;
  for (std::size_t i = 0; i < u.size(); i += 2) sum += std::exp(u[i] * u[i] + u[i + 1] * u[i + 1]);
  return static_cast<real>(problem_->partition().sum(sum));
}

void Rig::use_local_product() {
  const RFRKDotProdFn local = [](N_Vector x, N_Vector y, real* result, void* self) {
    return of(self).answer(Callback::local_product, *result = share_of_product(x, y));
  };
  const RFRKSumFn sum = [](real* numbers, int count, void* self) {
    of(self).problem_->partition().sum(numbers, count);
    return of(self).answer(Callback::sum, numbers[count - 1]);
  };
  check(RFRKSetLocalDotProdFn(rf(), local, sum, this));
}

bool Rig::use(Callback callback) {
  const ARKPostProcessFn postprocess = [](real, N_Vector y, void* self) {
    return of(self).answer(Callback::postprocess, y, entries_of(y));
  };
  const RFRKDotProdFn product = [](N_Vector x, N_Vector y, real* result, void* self) {
    *result = static_cast<real>(of(self).problem_->partition().sum(share_of_product(x, y)));
    return of(self).answer(Callback::product, *result *= of(self).skew);
  };
  const RFRKFunctionalFn entropy = [](N_Vector y, real* value, void* self) {
    return of(self).answer(Callback::entropy, *value = of(self).skew * of(self).entropy_of(y));
  };
  const RFRKGradientFn gradient = [](N_Vector y, N_Vector g, void* self) {
    std::vector<real> u = entries_of(y);
    for (std::size_t i = 0; i < u.size(); i += 2) {
      const real factor = 2 * std::exp(u[i] * u[i] + u[i + 1] * u[i + 1]);
      u[i] *= factor;
      u[i + 1] *= factor;
    }
    return of(self).answer(Callback::gradient, g, std::move(u));
  };
  // It is far below round-off in any step, yet has last bits to differ in.
  const RFRKRateFn rate = [](real, N_Vector, real* result, void* self) {
    return of(self).answer(Callback::rate, *result = of(self).skew * real(-1e-20));
  };
  switch (callback) {
    case Callback::rhs:
      return front_ != Front::loop;
    case Callback::postprocess:
      return check(RFRKSetPostprocessStepFn(rf(), postprocess)) == 0;
    case Callback::product:
      return check(RFRKSetDotProdFn(rf(), product, this)) == 0;
    case Callback::local_product:
    case Callback::sum:
      use_local_product();
      return true;
    case Callback::entropy:
    case Callback::gradient:
      return check(RFRKSetEntropyFn(rf(), entropy, gradient)) == 0;
    default:
      return hook_ != nullptr && check(RFRKSetRateFn(rf(), rate)) == 0;
  }
}

int Rig::step(bool fresh) {
  if (fresh) {
    // The ranks' allocators differ in whether they hand out the old address again.
    const std::vector<real> entries = entries_of(y_);
    const Vector old = MpiSession::rank() == 0 ? std::move(y_) : Vector();
    y_ = Vector();
    y_ = Vector(N_VClone(run_.y()));
    set_entries(y_, entries);
  }
  const real far = t_ + 4 * kStep;
  if (front_ == Front::stepper) return RFRKStepEvolve(run_.memory(), far, y_, &t_, ARK_ONE_STEP);
  if (front_ != Front::loop) return RFRKEvolve(rf(), far, y_, &t_, ARK_ONE_STEP);

  const std::vector<real> start = entries_of(y_);
  real end = 0;
  check(ERK(Reset, run_.memory(), t_, y_));
  check(ERK(Evolve, run_.memory(), far, y_, &end, ARK_ONE_STEP));
  const int flag = RFRKCorrectStep(rf(), end, y_);
  if (flag < 0) set_entries(y_, start);
  if (flag == 0) t_ = end;
  return flag;
}

int Rig::restart() {
  if (front_ == Front::stepper) return RFRKStepReset(run_.memory(), t_, y_);
  if (front_ == Front::loop) return RFRKReInit(rf(), nullptr, t_, y_);
  return ERK(Reset, run_.memory(), t_, y_);
}

int Rig::rebalance(Problem& problem, bool in_place) {
  problem_ = &problem;
  Vector next = make_vector(kind_, problem, context_);
  if (in_place) {
    std::swap(y_->content, next->content);
  } else {
    y_ = std::move(next);
  }
  if (front_ == Front::stepper) return RFRKStepResize(run_.memory(), y_, 1, t_, nullptr, nullptr);
  check(ERK(Resize, run_.memory(), y_, 1, t_, nullptr, nullptr));
  return front_ == Front::loop ? restart() : 0;
}

}  // namespace problems
