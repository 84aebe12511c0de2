#include "auto/registry.hpp"

#include <mutex>
#include <unordered_map>

namespace rfrk::run {
namespace {

struct Stepper {
  void* content;
  std::weak_ptr<Integrator> integrator;
};

struct Registry {
  std::mutex mutex;
  std::unordered_map<void*, std::shared_ptr<Integrator>> integrators;
  std::unordered_map<void*, Stepper> steppers;
  std::unordered_map<MRIStepInnerStepper, MRIStepInnerFullRhsFn> own_rhs;
  bool used = false;
};

Registry& registry() {
  // Never destroyed: at exit it is too late to free a vector, since MPI may have ended.
  static auto* const all = new Registry;
  return *all;
}

template <class Action>
auto locked(Action action) {
  const std::lock_guard<std::mutex> lock(registry().mutex);
  return action(registry());
}

}  // namespace

std::shared_ptr<Integrator> add_integrator(Module module, void* memory) {
  remove_integrator(memory);  // ARKODE may have freed one at this address on its own
  auto integrator = std::make_shared<Integrator>(module, memory);
  locked([&](Registry& all) {
    all.integrators[memory] = integrator;
    all.used = true;
  });
  return integrator;
}

std::shared_ptr<Integrator> find_integrator(void* memory) {
  return locked([&](Registry& all) {
    const auto found = all.integrators.find(memory);
    return found != all.integrators.end() ? found->second : nullptr;
  });
}

void remove_integrator(void* memory) {
  const auto removed = locked([&](Registry& all) { return all.integrators.extract(memory); });
  if (!removed) return;
  removed.mapped()->release_vectors();
  removed.mapped()->memory = nullptr;
}

std::vector<std::shared_ptr<Integrator>> all_integrators() {
  return locked([](Registry& all) {
    std::vector<std::shared_ptr<Integrator>> list;
    list.reserve(all.integrators.size());
    for (const auto& entry : all.integrators) list.push_back(entry.second);
    return list;
  });
}

bool any_integrator_was_created() {
  return locked([](Registry& all) { return all.used; });
}

void add_stepper(void* stepper, void* content, const std::shared_ptr<Integrator>& integrator) {
  locked([&](Registry& all) { all.steppers[stepper] = {content, integrator}; });
}

std::shared_ptr<Integrator> find_by_stepper(void* stepper, void* content) {
  return locked([&](Registry& all) {
    const auto found = all.steppers.find(stepper);
    const bool same = found != all.steppers.end() && found->second.content == content;
    return same ? found->second.integrator.lock() : nullptr;
  });
}

void set_own_rhs(MRIStepInnerStepper stepper, MRIStepInnerFullRhsFn rhs) {
  locked([&](Registry& all) { all.own_rhs[stepper] = rhs; });
}

MRIStepInnerFullRhsFn own_rhs_of(MRIStepInnerStepper stepper) {
  return locked([&](Registry& all) { return all.own_rhs[stepper]; });
}

}  // namespace rfrk::run
