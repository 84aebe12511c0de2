#include "auto/attachment.hpp"

#include <unistd.h>

#include <atomic>
#include <utility>

#include "auto/settings.hpp"
#include "auto/step_relay.hpp"
#include "auto/summary.hpp"
#include "protocol.hpp"

namespace rfrk::run {
namespace {

/// For the callbacks, whose data pointers are left to a --config library.
thread_local Attachment* current = nullptr;

/// The trace follows one integrator at a time.
std::atomic<bool> trace_is_taken{false};

/// Only the first hook prints, since a program may make thousands of them.
std::atomic<bool> first_hook{true};

real time_of(void* memory) {
  real t = 0;
  ARKODE_FN(GetCurrentTime)(memory, &t);
  return t;
}

void require(int flag) {
  if (flag < 0) refuse(RFRK_FN(RFRKGetLastMessage)());
}

void set_options(RFRK rf, std::vector<std::string> words) {
  std::vector<char*> argv = {nullptr};
  for (std::string& word : words) argv.push_back(word.data());
  if (RFRK_FN(RFRKSetOptions)(rf, nullptr, nullptr, static_cast<int>(argv.size()), argv.data()) <
      0) {
    refuse(std::string("An option was refused. ") + RFRK_FN(RFRKGetLastMessage)());
  }
}

}  // namespace

class Attachment::Scope {
 public:
  explicit Scope(Attachment& attachment) : before_(std::exchange(current, &attachment)) {}
  ~Scope() { current = before_; }
  Scope(const Scope&) = delete;
  Scope& operator=(const Scope&) = delete;

 private:
  Attachment* before_;
};

Attachment* Attachment::on(Integrator& integrator) {
  if (integrator.off_limits) return nullptr;
  if (!integrator.attachment) {
    integrator.attachment = std::make_unique<Attachment>(integrator);
    if (!integrator.attachment->attach()) keep_off(integrator, RFRK_FN(RFRKGetLastMessage)());
  }
  return integrator.attachment.get();
}

void Attachment::keep_off(Integrator& integrator, const std::string& reason) {
  if (std::exchange(integrator.off_limits, true)) return;
  integrator.release_vectors();
  note_left_alone(std::string(name_of(integrator.module)) + " was left alone: " + reason + '.');
}

bool Attachment::takes_step_fn(void* memory, StepFn fn) {
  if (current == nullptr || current->integrator_.memory != memory) return false;
  const bool from_rfrk = belongs_to_rfrk(reinterpret_cast<void*>(fn));
  (from_rfrk ? current->hook_ : current->integrator_.step_fn) = fn;
  return true;
}

std::optional<int> Attachment::finished_evolve(void* memory) {
  if (current == nullptr || current->integrator_.memory != memory) return std::nullopt;
  return current->finished_flag_;
}

bool Attachment::attach() {
  const Scope scope(*this);
  const real t = time_of(integrator_.memory);
  N_Vector start = t == integrator_.start_time ? integrator_.start.get() : nullptr;
  if (RFRK_FN(RFRKAttach)(integrator_.memory, t, start, &rf_) < 0) return false;
  RFRK_FN(RFRKSetErrFile)(rf_, nullptr);

  const std::string& method = settings().method;
  const bool wants_correction = method != "observe" && method != "none";
  record_.process = getpid();
  record_.module = integrator_.module;
  record_.start_time = record_.end_time = record_.output_time = t;
  record_.differentiated = integrator_.differentiated;
  record_.corrected = wants_correction && !integrator_.differentiated;
  describe_problem();
  apply_settings();
  integrator_.start.release();
  return true;
}

void Attachment::describe_problem() {
  if (integrator_.knows_slope()) {
    require(RFRK_FN(RFRKSetRhsFn)(rf_, [](real t, N_Vector y, N_Vector slope, void* /*data*/) {
      return current->integrator_.slope(t, y, slope);
    }));
  } else if (RFRK_HAVE_SUNSTEPPER != 0 && !record_.corrected) {
    // Without this, rfrk would ask ARKODE for the slope, and the program's counts would show it.
    require(RFRK_FN(RFRKSetRhsFn)(rf_, [](real, N_Vector, N_Vector, void*) { return 1; }));
  }
  if (integrator_.mass.usable()) {
    const auto product = [](N_Vector x, N_Vector y, real* result, void* data) {
      auto& self = *static_cast<Attachment*>(data);
      return self.integrator_.mass.product(self.record_.start_time, x, y, result);
    };
    require(RFRK_FN(RFRKSetDotProdFn)(rf_, product, this));
    record_.quantity = Quantity::mass_product;
  }

  // These go on from their own copy of the state, so a correction has to reset them. While
  // observing, such a reset would itself change the run.
  const bool nests = integrator_.module == Module::mri || integrator_.module == Module::forcing;
  if (!nests || !record_.corrected) {
    require(RFRK_FN(RFRKSetInnerIntegrator)(rf_, nullptr));
  } else if (const auto& inner = integrator_.inner.back()) {
    require(RFRK_FN(RFRKSetInnerIntegrator)(rf_, inner->memory));
  }
}

void Attachment::apply_settings() {
  const Settings& asked = settings();
  update_settings();
  if (asked.configure != nullptr) {
    record_.quantity = Quantity::configured;
    if (const int code = asked.configure(rf_, integrator_.memory); code != 0) {
      const std::string cause = RFRK_FN(RFRKGetLastMessage)();
      refuse("RFRKConfigure returned " + std::to_string(code) + ". " + cause);
    }
  }
  messages_ = first_hook.exchange(false) && is_first_rank() ? stderr : nullptr;
  RFRK_FN(RFRKSetErrFile)(rf_, messages_);
  set_options(rf_, {"rfrk.method", integrator_.differentiated ? "observe" : asked.method});
  set_options(rf_, asked.options);
  traced_ = asked.trace != nullptr && !trace_is_taken.exchange(true);
  if (traced_) require(RFRK_FN(RFRKSetTraceFile)(rf_, asked.trace));
}

void Attachment::update_settings() {
  const bool has_step_fn = integrator_.step_fn != nullptr;
  if (std::exchange(has_step_fn_, has_step_fn) != has_step_fn) {
    RFRK_FN(RFRKSetPostprocessStepFn)(rf_, has_step_fn ? StepRelay::run_program_fn : nullptr);
  }
  if (std::exchange(constrained_, integrator_.constrained) != integrator_.constrained) {
    RFRK_FN(RFRKSetConstrained)(rf_, constrained_ ? 1 : 0);
  }
}

int Attachment::evolve(Evolve call, real tout, N_Vector yout, real* tret, int task) {
  if (closed_) return call(integrator_.memory, tout, yout, tret, task);
  const Scope scope(*this);
  update_settings();
  const StepRelay relay(integrator_, hook_, !record_.corrected);
  const int flag = call(integrator_.memory, tout, yout, tret, task);
  record_.steps += relay.steps();
  if (relay.steps() > 0) record_.end_time = relay.time();
  if (relay.hook_failed()) {
    const char* message = "";
    RFRK_FN(RFRKGetLastFailure)(rf_, nullptr, &message);
    record_.failure = message;
    close();
  } else if (flag >= 0) {
    record_.output_time = *tret;
    if (record_.corrected && record_.steps > 0) correct_output(flag, *tret, yout, task);
  }
  if (traced_) std::fflush(settings().trace);
  return flag;
}

// RFRKEvolve knows what to do with an output or a root. It comes after ARKODE's own Evolve, so that
// it has no say in the flag and does not report ARKODE's failures a second time.
void Attachment::correct_output(int flag, real t, N_Vector y, int task) {
  root_time_ = flag == ARK_ROOT_RETURN ? std::optional(t) : std::nullopt;
  finished_flag_ = flag;
  RFRK_FN(RFRKEvolve)(rf_, t, y, &t, task);
  finished_flag_.reset();
}

void Attachment::correct_dense_output(real t, N_Vector y) {
  if (closed_ || !record_.corrected || record_.steps == 0) return;
  if (t == record_.end_time || t == root_time_) return;
  const Scope scope(*this);
  // It fails, and leaves y alone, where the problem changes the quantity. That is no error here.
  RFRK_FN(RFRKSetErrFile)(rf_, nullptr);
  RFRK_FN(RFRKCorrectOutput)(rf_, t, y);
  RFRK_FN(RFRKSetErrFile)(rf_, messages_);
}

void Attachment::close() {
  if (rf_ == nullptr || std::exchange(closed_, true)) return;
  if (std::exchange(traced_, false)) trace_is_taken = false;
  if (record_.steps == 0 && record_.failure.empty()) return;
  read_figures(rf_, record_);
  add_to_summary(record_);
}

Attachment::~Attachment() {
  close();
  if (rf_ != nullptr) RFRK_FN(RFRKFree)(&rf_);
}

}  // namespace rfrk::run
