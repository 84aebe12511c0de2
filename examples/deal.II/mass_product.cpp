// For rfrk-run --config: the product x^T M y of a deal.II program, in two halves, so that the
// correction sums all its products in one reduction.
#include <arkode/arkode_arkstep.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/sundials/arkode.h>
#include <rfrk/rfrk.h>

#include <numeric>

namespace {

using dealii::SUNDIALS::internal::unwrap_nvector_const;
using Field = dealii::LinearAlgebra::distributed::Vector<double>;

int own_rows(N_Vector x, N_Vector y, double* result, void* integrator) {
  const Field& left = *unwrap_nvector_const<Field>(x);
  const auto& ode = *static_cast<dealii::SUNDIALS::ARKode<Field>*>(integrator);
  Field image(left.get_partitioner());
  const int code = ode.mass_times_vector(0, *unwrap_nvector_const<Field>(y), image);
  *result = std::inner_product(left.begin(), left.end(), image.begin(), 0.0);
  return code;
}

}  // namespace

extern "C" int RFRKConfigure(RFRK rf, void* arkode_mem) {
  void* integrator = nullptr;  // deal.II makes its own object the user_data
  ARKStepGetUserData(arkode_mem, &integrator);
  return RFRKSetLocalDotProdFn(rf, own_rows, nullptr, integrator);
}
