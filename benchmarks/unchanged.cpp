// rfrk_bench_unchanged ENTRIES fused|unfused: ERKStep on the undamped line, in a program that does
// not link rfrk, so that it can be timed alone and under rfrk-run.
//
// For each number that it reads, it takes that many steps of RK(4,4), and answers with a line: the
// steps taken, their real and processor time in milliseconds, and their evaluations. For 0 it
// answers with the energy.
#include <arkode/arkode_erkstep.h>
#include <nvector/nvector_serial.h>

#include <array>
#include <chrono>
#include <ctime>
#include <iomanip>
#include <iostream>

#include "line.hpp"
#include "problems/handles.hpp"

namespace bench {
namespace {

using namespace problems;

int rhs(real /*t*/, N_Vector y, N_Vector f, void* evaluations) {
  ++*static_cast<long*>(evaluations);
  line::slope(data(y), data(f), N_VGetLength(y) / 2, 0);
  return 0;
}

Table classical_table() {
  std::array<real, 4> c = {0, 0.5, 0.5, 1};
  std::array<real, 16> a = {0, 0, 0, 0, 0.5, 0, 0, 0, 0, 0.5, 0, 0, 0, 0, 1, 0};
  std::array<real, 4> b = {real(1) / 6, real(1) / 3, real(1) / 3, real(1) / 6};
  return Table(ARKodeButcherTable_Create(4, 4, 0, c.data(), a.data(), b.data(), nullptr));
}

/// It has the error weights and the stop times of the benchmark's own ERKStep.
class Run {
 public:
  Run(Index entries, bool fused) : y_(N_VNew_Serial(entries, context_)) {
    if (fused) check(N_VEnableFusedOps_Serial(y_, SUNTRUE));
    line::initial(data(y_), entries / 2);
    memory_ = ErkStep(ERKStepCreate(rhs, 0, y_, context_));
    check(RFRK_ARKODE(ERKStep, SetUserData)(memory_, &evaluations_));
    check(RFRK_ARKODE(ERKStep, SetMaxNumSteps)(memory_, -1));
    check(ERKStepSetTable(memory_, classical_table()));
    check(RFRK_ARKODE(ERKStep, SetFixedStep)(memory_, line::kStep));
    check(RFRK_ARKODE(ERKStep, WFtolerances)(
        memory_, [](N_Vector, N_Vector weights, void*) { return N_VConst(1, weights), 0; }));
  }

  void time_steps(long steps, std::ostream& out) {
    const real end = t_ + static_cast<real>(steps) * line::kStep;
    const long before = steps_taken();
    evaluations_ = 0;
    const std::clock_t processor_start = std::clock();
    const auto start = std::chrono::steady_clock::now();
    check(RFRK_ARKODE(ERKStep, SetStopTime)(memory_, end));
    check(RFRK_ARKODE(ERKStep, Evolve)(memory_, end, y_, &t_, ARK_NORMAL), "Evolve");
    const std::chrono::duration<double, std::milli> time = std::chrono::steady_clock::now() - start;
    const double processor_time =
        1000 * static_cast<double>(std::clock() - processor_start) / CLOCKS_PER_SEC;
    out << steps_taken() - before << ' ' << time.count() << ' ' << processor_time << ' '
        << evaluations_;
  }

  [[nodiscard]] long double energy() const {
    const real* u = data(y_);
    const Index entries = N_VGetLength(y_);
    long double sum = 0;
    for (Index i = 0; i < entries; ++i) sum += static_cast<long double>(u[i]) * u[i];
    return sum;
  }

 private:
  [[nodiscard]] long steps_taken() const {
    long count = 0;
    check(RFRK_ARKODE(ERKStep, GetNumSteps)(memory_, &count));
    return count;
  }

  Context context_;
  Vector y_;
  ErkStep memory_;
  real t_ = 0;
  long evaluations_ = 0;
};

}  // namespace
}  // namespace bench

int main(int argc, char** argv) try {
  const long entries = argc == 3 ? std::atol(argv[1]) : 0;
  if (entries < 2) throw std::runtime_error("usage: rfrk_bench_unchanged ENTRIES fused|unfused");
  bench::Run run(static_cast<problems::Index>(entries), std::string(argv[2]) == "fused");
  std::cout << std::setprecision(20);
  for (long steps = 0; std::cin >> steps; std::cout << std::endl) {
    if (steps > 0) {
      run.time_steps(steps, std::cout);
    } else {
      std::cout << run.energy();
    }
  }
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
