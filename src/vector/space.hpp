// The application's vectors with their inner product: picks the path and batches the reductions.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "vector/alarms.hpp"
#include "vector/backend.hpp"
#include "vector/traits.hpp"

namespace rfrk::detail {

/// Relies on no vector of the application staying alive, so calls that need one take it as `like`.
class Space {
 public:
  using Ends = detail::Ends;

  /// What a step may bring without a call of bind(): nothing; a state of another size, by the
  /// caller's mistake; or a resize, after which a vector that hides its size has a new handle.
  enum class Surprises { none, misfits, resizes };

  /// `like` may be null; then only the inner product and the path can be set before bind().
  Space(N_Vector like, Surprises surprises) : surprises_(surprises) {
    if (like != nullptr) bind(like);
  }

  // ---- Set-up; collective ----

  /// Takes `like` as the new model of all vectors.
  void bind(N_Vector like);

  /// bind() for a ReInit under silent resizes. It allocates nothing if a step would notice a
  /// resize.
  void rebind(N_Vector like);

  // Each of these three replaces the energy's product.
  void set_weights(N_Vector weights);
  void set_callback(RFRKDotProdFn callback, void* data);
  void set_local_callback(RFRKDotProdFn local, RFRKSumFn sum, void* data);

  /// Takes another space's product for the energy.
  void copy_metric(const Space& other);

  /// A count that changes whenever that product does.
  [[nodiscard]] long metrics_set() const { return metrics_set_; }

  void set_portable(bool portable);

  /// Functionals go by the vector's own product, whatever the energy's is.
  void set_metric_in_use(bool in_use);

  /// Adopts an N_VDotProd that the application overrode on `v` after the model was taken.
  void notice_override(N_Vector v) {
    if (v->ops->nvdotprod != traits_.dot || traits_.shape.structure != 0) adopt_override(v);
  }

  // A vector that hides its size counts as resized whenever its handle is a new one, unless the
  // front end knows better.
  void rule_out_resize(N_Vector state) { model_ = state; }
  void assume_resize() { model_ = this; }

  /// Makes the back end and `work` vectors, and room for Gram matrices of `gram_size` vectors and
  /// reductions of `batch` numbers. Allocates only what is missing.
  void prepare(N_Vector like, int work = 0, int gram_size = 1, int batch = 0) {
    if (!backend_ || work > static_cast<int>(work_.size()) || gram_size > gram_size_ ||
        batch > batch_size_ || static_cast<int>(work_.size()) < work_size_) {
      allocate(like, work, gram_size, batch);
    }
  }

  /// prepare() for ends_gram() and ends_move(), which may overwrite work(0).
  void prepare_ends(N_Vector like) {
    prepare(like, !tuned() && metric().weights != nullptr ? 1 : 0, 3, packed_size(3));
  }

  /// prepare() for sums() and step_gram(). `lends_scratch`: each call brings a scratch vector.
  void prepare_sums(N_Vector like, const Scheme& scheme, bool lends_scratch);

  // ---- Facts ----

  [[nodiscard]] const Traits& traits() const { return traits_; }
  [[nodiscard]] bool bound() const { return model_ != nullptr; }

  /// A count that changes with each bind().
  [[nodiscard]] long bindings() const { return bindings_; }
  [[nodiscard]] bool tuned() const { return tuned_; }

  /// Whether other ranks may be taking part. Then a rank must not end a step by itself, but raise
  /// an alarm and go on to the next reduction.
  [[nodiscard]] bool has_peers() const { return traits_.distributed || rides_; }

  /// How many reductions the steps have taken, counting those within global products.
  [[nodiscard]] long reductions() const;
  void clear_reductions() { reductions_ -= reductions(); }

  [[nodiscard]] const char* path_name() const;
  [[nodiscard]] bool has_metric() const {
    return weights_.get() != nullptr || callback_ != nullptr;
  }
  /// Whether there are weights, in which functionals measure the length of a move.
  [[nodiscard]] bool has_scales() const { return weights_.get() != nullptr; }
  /// Whether the weights differ so much that some entries may count for nothing.
  [[nodiscard]] bool hides_entries() const { return hides_entries_; }
  [[nodiscard]] bool fits(N_Vector v) const {
    const bool is_array = array_id_ != nullptr && v->ops->nvgetvectorid == array_id_;
    if (is_array) return content_at<sunindextype>(v, 0) == traits_.shape.local;
    return id_of(v) == traits_.id && shape_of(v) == traits_.shape;
  }
  /// fits(), on every rank.
  [[nodiscard]] bool fits_everywhere(N_Vector v, N_Vector like);

  /// Whether this rank finds a resize that nobody announced.
  [[nodiscard]] bool was_resized(N_Vector state) const {
    if (surprises_ == Surprises::none) return false;
    return !fits(state) ||
           (surprises_ == Surprises::resizes && traits_.hides_size() && state != model_);
  }

  /// Whether one rank can make a vector, and take its products, without the others.
  [[nodiscard]] bool works_alone() const {
    return tuned_ && (traits_.id == SUNDIALS_NVEC_PARALLEL || traits_.id == SUNDIALS_NVEC_SERIAL);
  }

  /// Whether v needs a bind(), as far as any rank can tell. Collective.
  [[nodiscard]] bool may_be_resized(N_Vector v);

  /// The number of entries on all ranks, or -1. It is known after prepare().
  [[nodiscard]] sunindextype entries() const { return entries_; }

  // ---- In a step ----

  Backend& backend() { return *backend_; }
  [[nodiscard]] N_Vector work(int index) const { return work_[index].get(); }
  void combine(N_Vector out, N_Vector base, const Terms& terms = {}) {
    backend_->combine(out, base, terms);
  }

  /// Completes products that backend() took with the vector's own product, and shares the alarms.
  void reduce(N_Vector like, real* products, int count, Alarms& alarms) {
    if (has_peers() || callback_ != nullptr) share(like, products, batched_ ? count : 0, alarms);
  }

  /// Whether any rank says yes, for a branch that all must take together. Collective.
  [[nodiscard]] bool on_any_rank(N_Vector like, bool here);

  /// Shares the alarms, and follows a resize that nobody announced.
  void settle(N_Vector like, Alarms& alarms);

  /// The global sums of a step in the energy's product, with one reduction where the vector
  /// allows. `vectors` are the slopes and then the state. With a `scratch` vector, the slopes may
  /// be overwritten too; backend().weigh() knows what is left.
  void sums(const Scheme& scheme, const N_Vector* vectors, bool with_state, N_Vector scratch,
            Sums& result, Alarms& alarms) {
    if (measures_alone(vectors[scheme.size()])) {
      return local_sums(scheme, vectors, with_state, scratch, result);
    }
    shared_sums(scheme, vectors, with_state, scratch, result, alarms);
  }

  /// sums() with a work vector in the state's place, once the size is settled.
  void gradient_sums(const Scheme& scheme, const N_Vector* vectors, N_Vector scratch, Sums& result,
                     Alarms& alarms) {
    const Model model(*this, vectors[scheme.size()]);
    sums(scheme, vectors, true, scratch, result, alarms);
  }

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
  void ends_gram(const Ends& ends, real* gram, Alarms& alarms) {
    if (tuned() && measures_alone(ends.y))
      return backend_->ends_gram(ends, metric(), nullptr, gram);
    shared_ends_gram(ends, gram, alarms);
  }

  /// The same in the vector's own product, with a gradient's products: kEndsAndGradient numbers.
  void ends_and_gradient(const Ends& ends, N_Vector gradient, real* result, Alarms& alarms);

  /// ends_gram() of an output. That may be in any vector, so a new handle is no sign of a resize.
  void output_gram(const Ends& ends, real* gram, Alarms& alarms);

  /// y += x1 d1 + x2 d2, rounded once, and spare = y.
  void ends_move(const Ends& ends, real x1, real x2);

  /// backend().gram() in the scales, to be completed by reduce(). `scratch` may be overwritten.
  void scaled_gram(const N_Vector* vectors, int count, N_Vector scratch, real* result);

  /// out = v / scales. out may be v.
  void unscale(N_Vector v, N_Vector out);

 private:
  /// For the life of this object, a handle is no sign of a resize.
  class Model {
   public:
    Model(Space& space, N_Vector v) : space_(space), before_(std::exchange(space.model_, v)) {}
    ~Model() { space_.model_ = before_; }
    Model(const Model&) = delete;
    Model& operator=(const Model&) = delete;

   private:
    Space& space_;
    const void* before_;
  };

  // space.cpp: the choice of a path
  void choose_path();
  void drop_backend();
  void allocate(N_Vector like, int work, int gram_size, int batch);
  [[nodiscard]] OwnProduct own_product(N_Vector like) const;
  void adopt_override(N_Vector v);
  [[nodiscard]] const Layout& layout() const;
  [[nodiscard]] Metric metric() const {
    return metric_in_use_ ? Metric{weights_.get(), callback_, reduction_.data} : Metric();
  }

  // space_measure.cpp: a step's products
  template <class Measure>
  bool measure_unless_resized(N_Vector state, real* products, int count, Alarms& alarms,
                              Measure measure);
  [[nodiscard]] N_Vector spare(std::size_t index) const {
    return index < work_.size() ? work_[index].get() : nullptr;
  }
  /// Whether this rank's products are the global ones, and nothing can go wrong in taking them.
  [[nodiscard]] bool measures_alone(N_Vector state) const {
    return !has_peers() && callback_ == nullptr && weights_fit_ && !was_resized(state);
  }
  void local_sums(const Scheme& scheme, const N_Vector* vectors, bool with_state, N_Vector scratch,
                  Sums& result) {
    const Room room =
        scratch != nullptr ? Room{scratch, true} : Room{spare(0), false, {spare(1), spare(2)}};
    backend_->sums(scheme, vectors, with_state, metric(), room, result);
  }
  void shared_sums(const Scheme& scheme, const N_Vector* vectors, bool with_state, N_Vector scratch,
                   Sums& result, Alarms& alarms);
  void shared_ends_gram(const Ends& ends, real* gram, Alarms& alarms);
  template <class Measure>
  void measure_step(const Scheme& scheme, N_Vector state, N_Vector scratch, real* products,
                    int count, Alarms& alarms, Measure measure);
  void require_fitting_weights() const;

  // space_ranks.cpp: what the ranks tell each other
  void reserve_message(int batch);
  [[nodiscard]] bool misfits_anywhere(N_Vector like, bool here);
  void count_entries(N_Vector like);
  void share(N_Vector like, real* products, int count, Alarms& alarms, Copies global = {});
  void finish_energy(N_Vector like, real* products, int count, Alarms& alarms);
  void finish_ride(N_Vector like, real* products, int count, Alarms& alarms);
  void vote(N_Vector like, Alarms& alarms);
  void poll(N_Vector like, Alarms& alarms);
  std::optional<real> global_square(N_Vector v);

  const void* model_ = nullptr;  ///< only ever compared
  Traits traits_;
  sunindextype entries_ = -1;
  /// The vector's N_VGetVectorID, if it is one array on one rank.
  N_Vector_ID (*array_id_)(N_Vector) = nullptr;

  OwnedVector weights_;   ///< their reciprocals, if the vector lacks N_VProd
  OwnedVector divisors_;  ///< in that case, the weights themselves
  RFRKDotProdFn callback_ = nullptr;
  Reduction reduction_;  ///< its data is the callback's too

  Surprises surprises_;
  bool portable_ = false;
  bool metric_in_use_ = true;
  bool weights_fit_ = true;
  bool hides_entries_ = false;
  bool callback_is_local_ = false;
  bool tuned_ = false;
  bool batched_ = false;      ///< the back end's own products are this rank's share
  bool calls_local_ = false;  ///< it takes them with the application's local product
  bool rides_ = false;        ///< global products are the only way to reach other ranks

  std::unique_ptr<Backend> backend_;
  std::vector<OwnedVector> work_;
  int work_size_ = 0;
  int gram_size_ = 1;
  int batch_size_ = 0;
  std::vector<real> message_;
  long reductions_ = 0;
  long metrics_set_ = 0;
  long bindings_ = 0;
};

/// The numbers in a step's Sums.
inline constexpr int kSumCount = sizeof(Sums) / sizeof(real);

}  // namespace rfrk::detail
