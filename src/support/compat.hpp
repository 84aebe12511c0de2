// Every difference between SUNDIALS versions, for the library, its tests and its examples.
#pragma once

#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_erkstep.h>
#include <arkode/arkode_mristep.h>
#include <sundials/sundials_config.h>

#include <array>

// CMake says so too, unless a parent project has brought SUNDIALS.
#if SUNDIALS_VERSION_MAJOR > 7
#error "rfrk knows SUNDIALS 6 and 7; this one's calls and their order may differ"
#endif

#define RFRK_SUNDIALS_SINCE(major, minor) \
  (SUNDIALS_VERSION_MAJOR * 100 + SUNDIALS_VERSION_MINOR >= (major)*100 + (minor))

// RFRK_ARKODE(ERKStep, Evolve) is ERKStepEvolve until 7.1 and ARKodeEvolve from then on.
#if RFRK_SUNDIALS_SINCE(7, 1)
#define RFRK_ARKODE(module, call) ARKode##call
#else
#define RFRK_ARKODE(module, call) module##call
#endif

#if RFRK_SUNDIALS_SINCE(7, 2)
#define RFRK_HAVE_SUNSTEPPER 1
#include <sundials/sundials_stepper.h>
#else
#define RFRK_HAVE_SUNSTEPPER 0
#endif

// ARKodeSetPostStepFn, ARKodeGetLastTime and ARKodeGetLastState.
#if RFRK_SUNDIALS_SINCE(7, 7)
#define RFRK_HAVE_POST_STEP_FN 1
#else
#define RFRK_HAVE_POST_STEP_FN 0
#endif

// Every context has a logger that prints errors.
#if RFRK_SUNDIALS_SINCE(7, 0) && SUNDIALS_LOGGING_LEVEL >= 1
#define RFRK_HAVE_LOGGER 1
#else
#define RFRK_HAVE_LOGGER 0
#endif

// SUNLogger_GetWarningFile and SUNLogger_SetWarningFile.
#if RFRK_SUNDIALS_SINCE(7, 9)
#define RFRK_HAVE_LOGGER_FILES 1
#else
#define RFRK_HAVE_LOGGER_FILES 0
#endif

#if RFRK_SUNDIALS_SINCE(6, 6)
#define RFRK_HAVE_ARKODE_RELAXATION 1
#else
#define RFRK_HAVE_ARKODE_RELAXATION 0
#endif

// The MPI_Comm of a vector, or MPI_COMM_NULL. A macro, so that only its users need mpi.h.
#if RFRK_SUNDIALS_SINCE(7, 0)
#define RFRK_COMMUNICATOR(v) N_VGetCommunicator(v)
#else
#define RFRK_COMMUNICATOR(v)                                                         \
  (N_VGetCommunicator(v) != nullptr ? *static_cast<MPI_Comm*>(N_VGetCommunicator(v)) \
                                    : MPI_COMM_NULL)
#endif

namespace rfrk::compat {

/// ARKODE takes a first-same-as-last table's last slope for the next step's first, even though a
/// step hook has changed the state. Earlier versions evaluate it anew.
inline constexpr bool kReusesLastSlope = RFRK_SUNDIALS_SINCE(6, 7);

/// WriteParameters names the integrator's true module, whichever module the caller believes in.
inline constexpr bool kNamesItsModule = RFRK_SUNDIALS_SINCE(7, 1);

/// SUNDIALS marks the beginning and the end of each vector operation for a profiler.
#ifdef SUNDIALS_BUILD_WITH_PROFILING
inline constexpr bool kIsProfiled = true;
#else
inline constexpr bool kIsProfiled = false;
#endif

/// What ARKODE's own Evolve returns when a hook refuses a step.
#if RFRK_HAVE_POST_STEP_FN
inline constexpr int kStepRefused = ARK_POSTSTEPFN_FAIL;
#else
inline constexpr int kStepRefused = ARK_POSTPROCESS_STEP_FAIL;
#endif

/// MRIStep has adaptive steps, and tries a shorter one after a recoverable failure inside.
inline constexpr bool kMriStepAdapts = RFRK_SUNDIALS_SINCE(7, 2);

/// PrintMem says whether there are inequality constraints.
inline constexpr bool kPrintsConstraints = !RFRK_SUNDIALS_SINCE(7, 6);

#if RFRK_SUNDIALS_SINCE(7, 9)
#define RFRK_HAVE_EXT_STS 1
inline constexpr std::array kExtStsCouplings = {
    ARKODE_MRI_GARK_EXP_ARS222, ARKODE_MRI_GARK_EXP_GKC21, ARKODE_IMEX_MRI_GARK_ARS222,
    ARKODE_IMEX_MRI_GARK_GKC21};
#else
#define RFRK_HAVE_EXT_STS 0
inline constexpr std::array<ARKODE_MRITableID, 0> kExtStsCouplings{};
#endif

/// ARKODE's explicit table of an order above 5, or null.
inline const char* high_order_table(int order) {
#if RFRK_SUNDIALS_SINCE(6, 7)
  if (order == 7) return "ARKODE_VERNER_10_6_7";
  if (order == 9) return "ARKODE_VERNER_16_8_9";
#endif
  if (order == 6) return "ARKODE_VERNER_8_5_6";
  return order == 7 || order == 8 ? "ARKODE_FEHLBERG_13_7_8" : nullptr;
}

inline int create_context(SUNContext* context) {
#if RFRK_SUNDIALS_SINCE(7, 0)
  return SUNContext_Create(SUN_COMM_NULL, context);
#else
  return SUNContext_Create(nullptr, context);
#endif
}

inline int create_inner_stepper(void* arkstep, MRIStepInnerStepper* stepper) {
#if RFRK_SUNDIALS_SINCE(7, 2)
  return ARKodeCreateMRIStepInnerStepper(arkstep, stepper);
#else
  return ARKStepCreateMRIStepInnerStepper(arkstep, stepper);
#endif
}

/// The name of an ARKODE flag, from malloc.
inline char* flag_name(long flag) { return RFRK_ARKODE(ERKStep, GetReturnFlagName)(flag); }

inline long implicit_slow_evaluations(void* mristep) {
  long count = 0;
#if RFRK_SUNDIALS_SINCE(7, 2)
  ARKodeGetNumRhsEvals(mristep, 1, &count);
#else
  long explicit_count = 0;
  MRIStepGetNumRhsEvals(mristep, &explicit_count, &count);
#endif
  return count;
}

}  // namespace rfrk::compat
