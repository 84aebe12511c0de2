#include "auto/integrator.hpp"

#include <algorithm>
#include <array>

#include "auto/attachment.hpp"

namespace rfrk::run {

const char* name_of(Module module) {
  constexpr std::array kNames = {"ERKStep",  "ARKStep",       "MRIStep",     "SPRKStep",
                                 "LSRKStep", "SplittingStep", "ForcingStep", "MRIStep (ExtSTS)"};
  return kNames.at(static_cast<std::size_t>(module));
}

Integrator::Integrator(Module its_module, void* its_memory)
    : module(its_module), memory(its_memory) {}

Integrator::~Integrator() = default;

bool Integrator::knows_slope() const {
  const auto is_known = [this](const auto& one) {
    return one != nullptr ? one->knows_slope() : own_inner_slope != nullptr;
  };
  return memory != nullptr && (!mass.present() || mass.usable()) &&
         std::all_of(inner.begin(), inner.end(), is_known);
}

int Integrator::slope(real t, N_Vector y, N_Vector result) {
  void* user_data = nullptr;
  ARKODE_FN(GetUserData)(memory, &user_data);
  int code = before_rhs != nullptr ? before_rhs(t, y, user_data) : 0;
  bool first = true;
  const auto add = [&](auto evaluate) {
    if (code != 0) return;
    N_Vector term = first ? result : term_.like(y);
    // Each of SPRKStep's functions fills only its own half.
    if (module == Module::sprk) SUNDIALS_FN(N_VConst)(0, term);
    code = evaluate(term);
    if (code == 0 && !first) SUNDIALS_FN(N_VLinearSum)(1, result, 1, term, result);
    first = false;
  };
  for (const ARKRhsFn part : parts) {
    if (part != nullptr) add([&](N_Vector term) { return part(t, y, term, user_data); });
  }
  for (const auto& one : inner) {
    add([&](N_Vector term) { return one ? one->slope(t, y, term) : own_inner_slope(t, y, term); });
  }
  return code == 0 && mass.present() ? mass.solve(t, result) : code;
}

void Integrator::start_from(real t, N_Vector y) {
  if (off_limits || attachment) return;
  start_time = t;
  SUNDIALS_FN(N_VScale)(1, y, start.like(y));
}

void Integrator::release_vectors() {
  attachment.reset();
  start.release();
  term_.release();
  mass.release_vectors();
}

}  // namespace rfrk::run
