// The integrators inside a hooked one, which keep their own copies of the state.
#pragma once

#include <list>
#include <vector>

#include "arkode/host.hpp"
#include "stepper/stepper.hpp"

namespace rfrk::detail {

class InnerIntegrators {
 public:
  /// What an RFRKStep inside an MRIStep tells the hook in the course of a slow step.
  class Listener {
   public:
    /// `was_reset`: someone else has given it a state since the hook last did.
    virtual void before_interval(Stepper& inner, bool was_reset) = 0;
    virtual void interval_failed(Stepper& inner) noexcept = 0;

   protected:
    ~Listener() = default;
  };

  explicit InnerIntegrators(Listener& listener) : listener_(listener) {}

  // Adding one again changes nothing.
  void add(const Host& inner);
  void add(Stepper& inner);

  /// Fails unless each has come to t, the end of the outer module's step h.
  void check_at(real t, real h, const char* outer) const;

  /// Each goes on from (t, y). With `anew`, an RFRKStep also forgets what it has carried.
  void hand_over(real t, N_Vector y, bool anew);

  /// The first RFRKStep that was added.
  [[nodiscard]] Stepper& first_stepper() const { return links_.front().stepper(); }

 private:
  /// Either end may be freed first.
  class Link final : public OuterHook {
   public:
    Link(Listener& listener, Stepper& stepper) : listener_(listener), stepper_(&stepper) {
      stepper.set_outer_hook(this);
    }
    ~Link() {
      if (stepper_ != nullptr) stepper_->set_outer_hook(nullptr);
    }
    Link(const Link&) = delete;
    Link& operator=(const Link&) = delete;

    [[nodiscard]] Stepper& stepper() const;
    void hand_over(real t, N_Vector y, bool anew);

   private:
    void before_interval() override {
      listener_.before_interval(*stepper_, stepper_->states_taken() != states_taken_);
    }
    void interval_failed() noexcept override { listener_.interval_failed(*stepper_); }
    void inner_stepper_freed() noexcept override { stepper_ = nullptr; }

    Listener& listener_;
    Stepper* stepper_;
    long states_taken_ = -1;
  };

  Listener& listener_;
  std::vector<Host> hosts_;
  std::list<Link> links_;
};

}  // namespace rfrk::detail
