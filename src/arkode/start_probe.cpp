#include "arkode/start_probe.hpp"

#include <array>
#include <type_traits>

namespace rfrk::detail {
namespace {

/// Reads like another vector. A sum into it writes nothing, but notes whether it is a plain copy.
class Probe : public std::remove_pointer_t<N_Vector> {
 public:
  explicit Probe(N_Vector model)
      : std::remove_pointer_t<N_Vector>(*model), model_(model), ops_(*model->ops) {
    ops = &ops_;
    ops_.nvlinearcombination = note;
    ops_.nvlinearsum = [](real a, N_Vector x, real b, N_Vector y, N_Vector z) {
      note(2, std::array{a, b}.data(), std::array{x, y}.data(), z);
    };
    ops_.nvscale = [](real c, N_Vector x, N_Vector z) { note(1, &c, &x, z); };
    // A clone must not inherit those.
    ops_.nvclone = [](N_Vector v) { return N_VClone(of(v).model_); };
    ops_.nvcloneempty = [](N_Vector v) { return N_VCloneEmpty(of(v).model_); };
  }
  Probe(const Probe&) = delete;
  Probe& operator=(const Probe&) = delete;

  /// The vector that the last sum would have copied.
  [[nodiscard]] N_Vector copied() const { return copied_; }

 private:
  static Probe& of(N_Vector v) { return *static_cast<Probe*>(v); }

  // NOLINTNEXTLINE(readability-non-const-parameter): SUNDIALS's signature
  static int note(int count, real* factors, N_Vector* terms, N_Vector out) {
    N_Vector whole = nullptr;
    int used = 0;
    for (int j = 0; j < count; ++j) {
      if (factors[j] == 1) whole = terms[j];
      if (factors[j] != 0) ++used;
    }
    of(out).copied_ = used == 1 ? whole : nullptr;
    return 0;
  }

  N_Vector model_;
  std::remove_pointer_t<N_Vector_Ops> ops_;
  N_Vector copied_ = nullptr;
};

}  // namespace

N_Vector probe_start(const Host& host, real t, N_Vector stand_in) {
  Probe probe(stand_in);
  const int flag = host.module().get_dky(host.memory(), t, 0, &probe);
  return flag == ARK_SUCCESS ? probe.copied() : nullptr;
}

}  // namespace rfrk::detail
