// The contenders that do without SUNDIALS: plain RK(4,4), which conserves nothing.
#include <nvector/nvector_serial.h>

#include <array>
#include <boost/numeric/odeint/stepper/runge_kutta4.hpp>
#include <vector>

#include "contenders.hpp"
#include "machine.hpp"

namespace bench {
namespace {

/// Shows an array as an N_Vector.
class OnArray : public Contender {
 public:
  [[nodiscard]] real time() const override { return t; }
  [[nodiscard]] std::vector<N_Vector> parts() const override { return {view_}; }

 protected:
  explicit OnArray(const Task& task) : problem(*task.problem), h(task.h) {}
  void start(real* u) {
    problem.initial(u);
    view_ = problems::Vector(N_VMake_Serial(problem.size(), u, context_));
  }
  Problem& problem;
  real h;
  real t = 0;

 private:
  problems::Context context_;
  problems::Vector view_;
};

class Odeint final : public OnArray {
 public:
  explicit Odeint(const Task& task) : OnArray(task), u_(problem.size()) { start(u_.data()); }

  long advance(long steps) override {
    const auto system = [this](const State& u, State& f, real now) {
      problem.evaluate(now, u.data(), f.data());
    };
    for (long n = 0; n < steps; ++n, t += h) stepper_.do_step(system, u_, t, h);
    return steps;
  }

 private:
  using State = std::vector<real>;
  State u_;
  boost::numeric::odeint::runge_kutta4<State> stepper_;
};

PROBLEMS_VECTORISED void stage(real* __restrict y, const real* u, real factor, const real* f,
                               Index n) {
  for (Index i = 0; i < n; ++i) y[i] = u[i] + factor * f[i];
}

PROBLEMS_VECTORISED void update(real* __restrict u, real h, const std::array<real*, 4>& f,
                                Index n) {
  const auto [f0, f1, f2, f3] = f;
  for (Index i = 0; i < n; ++i) u[i] += h / 6 * (f0[i] + 2 * (f1[i] + f2[i]) + f3[i]);
}

class Loop final : public OnArray {
 public:
  Loop(const Task& task, bool placed) : OnArray(task) {
    for (int i = 0; i < 6; ++i) arrays_.emplace_back(problem.size(), placed, i);
    start(arrays_[4].data());
  }

  long advance(long steps) override {
    const std::array<real*, 4> f = {arrays_[0].data(), arrays_[1].data(), arrays_[2].data(),
                                    arrays_[3].data()};
    real* u = arrays_[4].data();
    real* y = arrays_[5].data();
    for (long n = 0; n < steps; ++n, t += h) {
      problem.evaluate(0, u, f[0]);
      for (int i = 1; i < 4; ++i) {
        stage(y, u, i < 3 ? h / 2 : h, f[i - 1], problem.size());
        problem.evaluate(0, y, f[i]);
      }
      update(u, h, f, problem.size());
    }
    return steps;
  }

 private:
  std::vector<Array> arrays_;
};

}  // namespace

std::unique_ptr<Contender> make_odeint(const Task& task) { return std::make_unique<Odeint>(task); }

std::unique_ptr<Contender> make_loop(const Task& task, bool placed) {
  return std::make_unique<Loop>(task, placed);
}

}  // namespace bench
