// The paper's stability regions of the weights b + epsilon k.
#include <array>
#include <complex>

#include "problems/small.hpp"
#include "study.hpp"

namespace paper {
namespace {

using Complex = std::complex<real>;

/// u' = z u for a complex u, from 1.
struct TestEquation : problems::SmallProblem {
  explicit TestEquation(Complex rate) : SmallProblem({1, 0}), z(rate) {}
  void slope(real /*t*/, const real* u, real* f) override {
    const Complex product = z * Complex(u[0], u[1]);
    f[0] = product.real();
    f[1] = product.imag();
  }
  Complex z;
};

class StabilityFunction {
 public:
  explicit StabilityFunction(const std::string& name)
      : name_(name), table_(RFRKLoadTable(name.c_str())) {
    TestEquation problem(0);
    const Integrator run(problem, {problems::FrontEnd::stepper, name});
    int stages = 0;
    problems::check(RFRKGetMultipliers(run.rf(), &stages, k_.data()));
  }

  /// 1 + z (b + epsilon k)' (I - z A)^-1 1
  [[nodiscard]] Complex at(Complex z, real epsilon) const {
    std::array<Complex, RFRK_MAX_STAGES> stage{};
    Complex result = 1;
    for (int i = 0; i < table_->stages; ++i) {
      stage[i] = 1;
      for (int j = 0; j < i; ++j) stage[i] += z * table_->A[i][j] * stage[j];
      result += z * (table_->b[i] + epsilon * k_[i]) * stage[i];
    }
    return result;
  }

  /// Where the ray from -1 at this angle first leaves the region.
  [[nodiscard]] Complex boundary(real angle, real epsilon) const {
    const auto point = [&](real radius) { return std::polar(radius, angle) - real(1); };
    real inside = 0;
    for (int halving = 0; halving < 46; ++halving) {
      const real stride = std::ldexp(real(0.01), -halving);
      while (std::abs(at(point(inside + stride), epsilon)) <= 1) inside += stride;
    }
    return point(inside);
  }

  /// How far one step of the library is from the formula with the library's epsilon.
  [[nodiscard]] real mismatch(Complex z) const {
    TestEquation problem(z);
    Integrator run(problem, {problems::FrontEnd::stepper, name_, 1});
    RFRKSetErrFile(run.rf(), nullptr);
    problems::check(run.step(), "RFRKStepEvolve");
    return std::abs(Complex(run.u()[0], run.u()[1]) - at(z, run.epsilon()));
  }

 private:
  std::string name_;
  problems::Table table_;
  std::array<real, RFRK_MAX_STAGES> k_{};
};

Options defaults() {
  Options options{"stability",
                  "Stability regions of b + epsilon k, for epsilon from -0.05 to 0.05."};
  options.tables = {"RFRK_SSP_2_2", "RFRK_SSP_3_3", "RFRK_RK_4_4"};
  options.size = 720;
  options.size_help = "Points on each boundary";
  return options;
}

void run(const Options& options) {
  Csv csv(options.output, {"table", "epsilon", "re", "im", "mismatch"});
  std::printf("%-24s %8s %12s %12s\n", "table", "epsilon", "leftmost", "highest");
  for (const std::string& table : options.tables) {
    const StabilityFunction function(table);
    for (const real epsilon : {-0.05, -0.025, 0.0, 0.025, 0.05}) {
      Progress progress(table);
      real left = 0;
      real top = 0;
      for (long i = 0; i <= options.size; ++i) {
        const real fraction = static_cast<real>(i) / static_cast<real>(options.size);
        const Complex z = function.boundary(2 * problems::kPi * fraction, epsilon);
        Csv::Row row = {{"table", table}, {"epsilon", epsilon}, {"re", z.real()}, {"im", z.imag()}};
        if (epsilon == 0) row["mismatch"] = function.mismatch(z / real(2));
        csv.write(row);
        left = std::min(left, z.real());
        top = std::max(top, z.imag());
        progress.update(fraction);
      }
      std::printf("%-24s %8.3f %12.4f %12.4f\n", table.c_str(), epsilon, left, top);
    }
  }
  csv.close();
}

}  // namespace
}  // namespace paper

int main(int argc, char** argv) { return run_driver(argc, argv, paper::defaults, paper::run); }
