#include "arkode/first_slope.hpp"

#include <type_traits>
#include <utility>

#include "support/compat.hpp"
#include "support/error.hpp"

namespace rfrk::detail {
namespace {

/// ARKODE reuses the last slope if the last stage's row is within this of the weights.
constexpr real kReusable = 100 * kEps;

bool ends_in_its_last_stage(ARKodeButcherTable table) {
  if (table == nullptr) return true;
  const auto agree = [](real a, real b) { return std::abs(a - b) <= kReusable; };
  return std::equal(table->b, table->b + table->stages, table->A[table->stages - 1], agree);
}

real& corner_of(ARKodeButcherTable table) { return table->A[table->stages - 1][0]; }
real changed_corner_of(ARKodeButcherTable table) { return table->b[0] + real(1.25) * kReusable; }

}  // namespace

bool FirstSlope::is_reused(const Host& host, bool anew) {
  if (!compat::kReusesLastSlope) return false;
  if (anew) access_.reset();
  if (&host.module() == &lsrk_step) return true;
  explicit_ = implicit_ = nullptr;
  if (&host.module() == &erk_step) explicit_ = host.table();
  if (&host.module() == &ark_step) {
    ARKStepGetCurrentButcherTables(host.memory(), &implicit_, &explicit_);
  }
  ARKodeButcherTable table = either_table();
  if (table == nullptr) return false;
  const std::optional<real> original = std::exchange(original_, std::nullopt);
  if (original && corner_of(table) == changed_corner_of(table)) corner_of(table) = *original;
  return ends_in_its_last_stage(explicit_) && ends_in_its_last_stage(implicit_);
}

void FirstSlope::follow_move(const Host& host, real t, N_Vector y) {
  if (implicit_ != nullptr || explicit_ == nullptr) overwrite(host, t, y);
}

void FirstSlope::follow_jump(const Host& host, real t, N_Vector y) {
  if (explicit_ == nullptr && overwrite(host, t, y)) return;
  ARKodeButcherTable table = either_table();
  if (table != nullptr) original_ = std::exchange(corner_of(table), changed_corner_of(table));
}

#if RFRK_HAVE_SUNSTEPPER

namespace {

/// A vector that only notes which one is copied into it.
struct CopyProbe : std::remove_pointer_t<N_Vector> {
  explicit CopyProbe(N_Vector like) : _generic_N_Vector{nullptr, &table, like->sunctx} {
    table.nvscale = [](real /*one*/, N_Vector x, N_Vector z) {
      static_cast<CopyProbe*>(z)->source = x;
    };
  }
  std::remove_pointer_t<N_Vector_Ops> table{};
  N_Vector source = nullptr;
};

/// ARKStep's vectors of the latest implicit stage.
struct ImplicitStage {
  explicit ImplicitStage(const Host& host) {
    real number = 0;
    N_Vector other = nullptr;
    void* user_data = nullptr;
    host.require(ARKodeGetNonlinearSystemData(host.memory(), &number, &other, &other, &slope,
                                              &number, &scratch, &user_data),
                 "GetNonlinearSystemData");
  }
  N_Vector slope = nullptr;
  N_Vector scratch = nullptr;  ///< where a whole slope's evaluation leaves its implicit part
};

long mass_solves(const Host& host) {
  long count = 0;
  host.require(ARKodeGetNumMassSolves(host.memory(), &count), "GetNumMassSolves");
  return count;
}

}  // namespace

void FirstSlope::evaluate(const Host& host, real t, N_Vector y, N_Vector slope, Mode mode) {
  if (whole_.evaluate(host, t, y, slope, mode)) return;
  fail(ARK_RHSFUNC_FAIL, "the right-hand side failed on the corrected state at t = %g", shown(t));
}

FirstSlope::Access FirstSlope::find_access(const Host& host, real t, N_Vector y) {
  if (implicit_ == nullptr) return host.takes_super_steps() ? Access::super_step : Access::none;
  if (host.stage() != implicit_->stages - 1) return Access::none;
  if (!host.has_mass_matrix()) return explicit_ == nullptr ? Access::whole : Access::implicit_part;
  if (implicit_->A[0][0] != 0) return Access::none;
  // The slopes are kept without the solve if the matrix is constant. Only then does asking for the
  // step's first slope, which is at hand, take one.
  const long before = mass_solves(host);
  evaluate(host, t, y, ImplicitStage(host).scratch, Mode::start);
  if (mass_solves(host) != before) return Access::implicit_part;
  return explicit_ == nullptr ? Access::whole : Access::none;
}

bool FirstSlope::overwrite(const Host& host, real t, N_Vector y) {
  if (!access_) access_ = find_access(host, t, y);
  if (access_ == Access::none) return false;
  if (access_ == Access::super_step) {
    CopyProbe probe(y);
    evaluate(host, t, y, &probe, Mode::end);
    if (probe.source != nullptr) evaluate(host, t, y, probe.source, Mode::other);
    return true;
  }
  const ImplicitStage last(host);
  evaluate(host, t, y, last.slope, Mode::other);
  if (access_ == Access::implicit_part) N_VScale(1, last.scratch, last.slope);
  return true;
}

#else

// NOLINTNEXTLINE(readability-convert-member-functions-to-static): a member on later versions
bool FirstSlope::overwrite(const Host& /*host*/, real /*t*/, N_Vector /*y*/) { return false; }

#endif

}  // namespace rfrk::detail
