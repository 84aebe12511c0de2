// The application's vectors with their inner product: picks the path and batches the reductions.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "vector/backend.hpp"
#include "vector/traits.hpp"

namespace rfrk::detail {

/// Something that one rank may notice alone. It rides on the step's reduction, so that all ranks
/// act on it together.
enum class Alarm {
  rhs_failed,
  callback_failed,
  out_of_domain,
  stage_changed,
  reshaped,
  ranks_differ,
  count
};

class Alarms {
 public:
  static constexpr int kCount = static_cast<int>(Alarm::count);

  void set(Alarm alarm, bool on = true) { bits_ = on ? bits_ | bit(alarm) : bits_ & ~bit(alarm); }
  [[nodiscard]] bool has(Alarm alarm) const { return (bits_ & bit(alarm)) != 0; }
  [[nodiscard]] bool any() const { return bits_ != 0; }

 private:
  static unsigned bit(Alarm alarm) { return 1U << static_cast<unsigned>(alarm); }
  unsigned bits_ = 0;
};

/// Relies on no vector of the application staying alive, so calls that need one take it as `like`.
class Space {
 public:
  using Ends = detail::Ends;

  /// `silent_resizes`: the vectors may change size without a call of bind().
  Space(N_Vector like, bool silent_resizes) : silent_resizes_(silent_resizes) { bind(like); }

  // ---- Set-up; collective ----

  /// Takes `like` as the new model of all vectors.
  void bind(N_Vector like);
  void set_weights(N_Vector weights);
  void set_callback(RFRKDotProdFn callback, void* data);
  void set_portable(bool portable);

  /// Functionals go by the vector's own product, whatever the energy's is.
  void set_metric_in_use(bool in_use);

  /// Adopts an N_VDotProd that the application overrode on `v` after the model was taken.
  void notice_override(N_Vector v) {
    if (v->ops->nvdotprod != traits_.dot) adopt_override(v);
  }

  /// Makes the back end and `work` vectors, and room for Gram matrices of `gram_size` vectors and
  /// reductions of `batch` numbers. Allocates only what is missing.
  void prepare(N_Vector like, int work = 0, int gram_size = 1, int batch = 0);

  /// prepare() for ends_gram() and ends_move(), which may overwrite work(0).
  void prepare_ends(N_Vector like);

  /// prepare() for sums() and step_gram(). `lends_scratch`: each call brings a scratch vector.
  void prepare_sums(N_Vector like, const Scheme& scheme, bool lends_scratch);

  // ---- Facts ----

  [[nodiscard]] const Traits& traits() const { return traits_; }
  [[nodiscard]] bool tuned() const;
  [[nodiscard]] const char* path_name() const;
  [[nodiscard]] bool has_metric() const {
    return weights_.get() != nullptr || callback_ != nullptr;
  }
  /// Whether there are weights, in which functionals measure the length of a move.
  [[nodiscard]] bool has_scales() const { return weights_.get() != nullptr; }
  [[nodiscard]] bool fits(N_Vector v) const {
    return id_of(v) == traits_.id && shape_of(v) == traits_.shape;
  }
  /// fits(), on every rank.
  [[nodiscard]] bool fits_everywhere(N_Vector v, N_Vector like);

  // ---- In a step ----

  Backend& backend() { return *backend_; }
  [[nodiscard]] N_Vector work(int index) const { return work_[index].get(); }
  void combine(N_Vector out, N_Vector base, const Terms& terms = {}) {
    backend_->combine(out, base, terms);
  }

  /// Completes products that backend() took with the vector's own product, and shares the alarms.
  /// If no rank has one, it raises ranks_differ where `common` is not the same on all.
  void reduce(N_Vector like, real* products, int count, Alarms& alarms,
              std::optional<real> common = std::nullopt);

  /// Shares the alarms, and follows a resize that nobody announced.
  void settle(N_Vector like, Alarms& alarms);

  /// The global sums of a step in the energy's product, with one reduction where the vector
  /// allows. `vectors` are the slopes and then the state. With a `scratch` vector, the slopes may
  /// be overwritten too; backend().weigh() knows what is left.
  Sums sums(const Scheme& scheme, const N_Vector* vectors, bool with_state, N_Vector scratch,
            Alarms& alarms);

  /// The global packed Gram matrix in the energy's product.
  void energy_gram(const N_Vector* vectors, int count, N_Vector scratch, real* result,
                   Alarms& alarms);

  /// The global packed Gram matrix of a step's slopes and then its state, in the energy's product.
  /// Like sums(), but it leaves the slopes as they are, and backend().weigh() then takes them.
  void step_gram(const Scheme& scheme, const N_Vector* vectors, N_Vector scratch, real* gram,
                 Alarms& alarms);

  /// If the last sums() overwrote slopes with the scheme's spans, makes them the slopes again.
  void unfold(const Scheme& scheme, const N_Vector* vectors) { backend_->unfold(scheme, vectors); }

  /// The global packed Gram matrix of (d1, d2, y) in the energy's product, with one reduction. If
  /// any rank finds y resized, all get Alarm::reshaped in its place, and must call bind().
  void ends_gram(const Ends& ends, real* gram, Alarms& alarms);

  /// y += x1 d1 + x2 d2, rounded once, and spare = y.
  void ends_move(const Ends& ends, real x1, real x2);

  /// backend().gram() in the scales, to be completed by reduce(). `scratch` may be overwritten.
  void scaled_gram(const N_Vector* vectors, int count, N_Vector scratch, real* result);

  /// out = v / scales. out may be v.
  void unscale(N_Vector v, N_Vector out);

 private:
  template <class Measure>
  bool measure_unless_resized(N_Vector state, real* products, int count, Alarms& alarms,
                              Measure measure);
  [[nodiscard]] N_Vector spare(std::size_t index) const {
    return index < work_.size() ? work_[index].get() : nullptr;
  }
  void adopt_override(N_Vector v);
  [[nodiscard]] bool was_resized(N_Vector state) const;
  [[nodiscard]] Metric metric() const;
  [[nodiscard]] bool plain_product() const;
  [[nodiscard]] DotOp local_dot() const;
  [[nodiscard]] bool energy_is_batched() const;
  Sums local_sums(const Scheme& scheme, const N_Vector* vectors, bool with_state, N_Vector scratch);
  void finish_energy(N_Vector like, real* products, int count, Alarms& alarms);
  void require_fitting_weights() const;

  bool silent_resizes_;
  const void* model_ = nullptr;  ///< only ever compared
  Traits traits_;
  bool portable_ = false;
  bool metric_in_use_ = true;
  OwnedVector weights_;   ///< their reciprocals, if the vector lacks N_VProd
  OwnedVector divisors_;  ///< in that case, the weights themselves
  bool weights_fit_ = true;
  RFRKDotProdFn callback_ = nullptr;
  void* callback_data_ = nullptr;

  std::unique_ptr<Backend> backend_;
  std::vector<OwnedVector> work_;
  int work_size_ = 0;
  int gram_size_ = 1;
  std::vector<real> message_;
};

}  // namespace rfrk::detail
